; literals: the operand 32767 is a number, and not a register
        set r0 0
        set r7 0
        jf 32767 wrong
        .include "../verdict.asm"
