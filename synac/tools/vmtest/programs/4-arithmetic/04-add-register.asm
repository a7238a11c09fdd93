; add: takes either operand from a register
; topic: operands in registers
        set r0 32767
        set r7 32766
        add r1 r0 r7
        eq r2 r1 32765
        jf r2 wrong
        .include "../verdict.asm"
