; A loop of nothing but arithmetic on registers.

main:   call read_number
        set r7 r0
        set r0 1
        set r1 0
.round: set r6 20000
.step:  mult r0 r0 25173
        add r0 r0 13849
        mod r2 r0 97
        add r1 r1 r2
        and r3 r0 1023
        or r3 r3 r6
        add r1 r1 r3
        add r6 r6 -1
        jt r6 .step
        add r7 r7 -1
        jt r7 .round
        set r0 r1
        call print_number
        halt

        .include "../../examples/numbers.asm"
