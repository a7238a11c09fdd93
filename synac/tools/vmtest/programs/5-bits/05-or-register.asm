; or: takes either operand from a register
; topic: operands in registers
        set r0 0x7f0c
        set r7 0x40fa
        or r1 r0 r7
        eq r2 r1 0x7ffe
        jf r2 wrong
        .include "../verdict.asm"
