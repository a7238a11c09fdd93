; eq: takes either operand from a register
; topic: operands in registers
        set r0 20000
        set r7 20000
        eq r1 r0 r7
        jf r1 wrong
        eq r1 r0 20000
        jf r1 wrong
        eq r1 20000 r7
        jf r1 wrong
        .include "../verdict.asm"
