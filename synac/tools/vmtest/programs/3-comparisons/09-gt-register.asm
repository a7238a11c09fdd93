; gt: takes either operand from a register
; topic: operands in registers
        set r0 5
        set r7 6
        gt r1 r7 r0
        jf r1 wrong
        gt r1 r0 6
        jt r1 wrong
        .include "../verdict.asm"
