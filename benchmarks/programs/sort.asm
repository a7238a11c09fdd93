; Insertion sort of pseudo-random words, through helpers that save their registers.

COUNT = 200
ARRAY = 4096

main:   call read_number
        set r7 r0
        set r6 1
.round: set r0 0
.fill:  call random
        add r1 r0 ARRAY
        wmem r1 r6
        add r0 r0 1
        eq r1 r0 COUNT
        jf r1 .fill
        set r3 1
.outer: set r1 r3
.inner: add r0 r1 -1
        call out_of_order
        jf r2 .placed
        call swap
        set r1 r0
        jt r1 .inner
.placed:
        add r3 r3 1
        eq r2 r3 COUNT
        jf r2 .outer
        add r7 r7 -1
        jt r7 .round
        rmem r0 ARRAY+100
        call print_number
        halt

; r6 = the next pseudo-random number
random: mult r6 r6 25173
        add r6 r6 13849
        ret

; r2 = whether element r0 is greater than element r1
out_of_order:
        push r0
        push r1
        add r0 r0 ARRAY
        rmem r0 r0
        add r1 r1 ARRAY
        rmem r1 r1
        gt r2 r0 r1
        pop r1
        pop r0
        ret

; Exchange elements r0 and r1.
swap:   push r0
        push r1
        push r2
        push r3
        add r0 r0 ARRAY
        add r1 r1 ARRAY
        rmem r2 r0
        rmem r3 r1
        wmem r0 r3
        wmem r1 r2
        pop r3
        pop r2
        pop r1
        pop r0
        ret

        .include "../../examples/numbers.asm"
