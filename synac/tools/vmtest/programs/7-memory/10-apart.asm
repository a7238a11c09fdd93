; memory: the stack and the registers are no part of it
        wmem 32767 5
        set r0 6
        set r7 6
        push 6
        rmem r1 32767
        eq r2 r1 5
        jf r2 wrong
        .include "../verdict.asm"
