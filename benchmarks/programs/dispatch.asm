; A small stack machine that dispatches through a jump table. Its program sums the
; squares from 3000 down to 1. r1 is its program counter, and r2 the top of its stack.

main:   call read_number
        set r7 r0
round:  set r1 bytecode
next:   rmem r0 r1
        add r1 r1 1
        add r0 r0 table
        rmem r0 r0
        jmp r0

literal:
        push r2
        rmem r2 r1
        add r1 r1 1
        jmp next
load:   push r2
        rmem r0 r1
        add r1 r1 1
        rmem r2 r0
        jmp next
store:  rmem r0 r1
        add r1 r1 1
        wmem r0 r2
        pop r2
        jmp next
copy:   push r2
        jmp next
plus:   pop r0
        add r2 r2 r0
        jmp next
times:  pop r0
        mult r2 r2 r0
        jmp next
branch: rmem r0 r1
        add r1 r1 1
        jf r2 .stay
        set r1 r0
.stay:  pop r2
        jmp next
stop:   add r7 r7 -1
        jt r7 round
        rmem r0 sum
        call print_number
        halt

table:  .word literal, load, store, copy, plus, times, branch, stop
LITERAL = 0
LOAD = 1
STORE = 2
COPY = 3
PLUS = 4
TIMES = 5
BRANCH = 6
STOP = 7

bytecode:
        .word LITERAL, 3000,  STORE, n
.loop:  .word LOAD, n,  COPY,  TIMES,  LOAD, sum,  PLUS,  STORE, sum
        .word LOAD, n,  LITERAL, -1,  PLUS,  COPY,  STORE, n,  BRANCH, .loop
        .word STOP
n:      .word 0
sum:    .word 0

        .include "../../examples/numbers.asm"
