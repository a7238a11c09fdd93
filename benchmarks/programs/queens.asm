; Eight queens, by backtracking over three arrays of flags.

main:   call read_number
        set r7 r0
.round: set r0 0
        call place
        add r7 r7 -1
        jt r7 .round
        rmem r0 solutions
        call print_number
        halt

; Place the queens from row r0 on.
place:  eq r1 r0 8
        jf r1 .try
        rmem r1 solutions
        add r1 r1 1
        wmem solutions r1
        ret
.try:   set r1 0
.next:  add r2 r1 columns
        rmem r5 r2
        jt r5 .skip
        add r3 r1 r0
        add r3 r3 rising
        rmem r5 r3
        jt r5 .skip
        mult r4 r0 -1
        add r4 r4 r1
        add r4 r4 falling+7
        rmem r5 r4
        jt r5 .skip
        wmem r2 1
        wmem r3 1
        wmem r4 1
        push r0
        push r1
        push r2
        push r3
        push r4
        add r0 r0 1
        call place
        pop r4
        pop r3
        pop r2
        pop r1
        pop r0
        wmem r2 0
        wmem r3 0
        wmem r4 0
.skip:  add r1 r1 1
        eq r5 r1 8
        jf r5 .next
        ret

        .include "../../examples/numbers.asm"

solutions: .word 0
columns: .space 8
rising: .space 15
falling: .space 15
