; mod: takes either operand from a register
; topic: operands in registers
        set r0 100
        set r7 7
        mod r1 r0 r7
        eq r2 r1 2
        jf r2 wrong
        .include "../verdict.asm"
