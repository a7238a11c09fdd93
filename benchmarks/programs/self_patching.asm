; A loop that indexes an array by patching the address in its own `rmem`, and keeps its
; running sum in the operand of an `add`.

COUNT = 4000

main:   call read_number
        set r7 r0
.round: set r1 0
.step:  and r2 r1 15
        add r2 r2 table
        wmem .load+2 r2
.load:  rmem r3 table
.sum:   add r0 r3 0
        wmem .sum+3 r0
        add r1 r1 1
        eq r2 r1 COUNT
        jf r2 .step
        add r7 r7 -1
        jt r7 .round
        call print_number
        halt

table:  .word 3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3

        .include "../../examples/numbers.asm"
