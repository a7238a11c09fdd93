; not: takes its operand from a register
; topic: operands in registers
        set r0 0x5555
        not r7 r0
        eq r2 r7 0x2aaa
        jf r2 wrong
        .include "../verdict.asm"
