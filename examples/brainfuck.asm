; A Brainfuck interpreter. Input is the program, then `!`, then the program's own input:
;
;     echo '++++++++[>++++++++<-]>+.+.+.!' | synac run examples/brainfuck.asm
;
; The program is first translated into pairs of words, an operation and its argument,
; which are then dispatched through a jump table. Cells hold 0 to 255 and wrap.

CODE = 1024
TAPE = 16384                    ; 16384 cells, and the pointer wraps

; Translation. r0 is the character, r1 the next free pair, and r7 counts open brackets.
main:   set r1 CODE
.read:  in r0
        set r2 0                ; find the operation's number
.find:  add r3 r2 symbols
        rmem r3 r3
        jf r3 .read             ; anything else is a comment
        eq r3 r3 r0
        jt r3 .found
        add r2 r2 1
        jmp .find
.found: wmem r1 r2
        add r1 r1 2
        gt r3 r1 TAPE-2
        jt r3 too_long
        eq r3 r0 '['
        jt r3 .open
        eq r3 r0 ']'
        jt r3 .close
        eq r3 r0 '!'
        jf r3 .read
        jt r7 unbalanced
        set r1 CODE
        set r2 TAPE
        jmp dispatch
.open:  push r1
        add r7 r7 1
        jmp .read
.close: jf r7 unbalanced        ; each bracket's argument is the pair after its partner
        add r7 r7 -1
        pop r2
        add r3 r1 -1
        wmem r3 r2
        add r3 r2 -1
        wmem r3 r1
        jmp .read

; Execution. r1 points to the next pair, and r2 to the current cell.
dispatch:
        rmem r0 r1
        add r1 r1 2
        add r0 r0 table
        rmem r0 r0
        jmp r0

increment:
        rmem r0 r2
        add r0 r0 1
        and r0 r0 255
        wmem r2 r0
        jmp dispatch
decrement:
        rmem r0 r2
        add r0 r0 -1
        and r0 r0 255
        wmem r2 r0
        jmp dispatch
right:  add r2 r2 1
        or r2 r2 TAPE
        jmp dispatch
left:   add r2 r2 -1
        or r2 r2 TAPE
        jmp dispatch
open:   rmem r0 r2
        jt r0 dispatch
        add r1 r1 -1
        rmem r1 r1
        jmp dispatch
close:  rmem r0 r2
        jf r0 dispatch
        add r1 r1 -1
        rmem r1 r1
        jmp dispatch
write:  rmem r0 r2
        out r0
        jmp dispatch
read:   in r0
        wmem r2 r0
        jmp dispatch
stop:   halt

unbalanced:
        out "The brackets do not match.\n"
        halt
too_long:
        out "The program is too long.\n"
        halt

table:  .word increment, decrement, right, left, open, close, write, read, stop
symbols:
        .string "+-><[].,!", 0
