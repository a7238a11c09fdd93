; literals: the operand 32767 has that value, and is not a register
        gt r1 32767 32766
        jf r1 wrong
        .include "../verdict.asm"
