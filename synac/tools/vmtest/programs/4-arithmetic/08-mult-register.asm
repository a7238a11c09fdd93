; mult: takes either operand from a register
; topic: operands in registers
        set r0 7
        set r7 4681
        mult r1 r0 r7
        eq r2 r1 32767
        jf r2 wrong
        .include "../verdict.asm"
