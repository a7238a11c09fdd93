; literals: the operand 32767 is one more than 32766, and is not a register
        add r1 32766 1
        eq r2 r1 32767
        jt r2 right
        ; A sum that wraps too early is left to the next test.
        jt r1 wrong
        .include "../verdict.asm"
