; registers: they do not all start at 0
; hint: The self-test of the game fails unless they do.
        jt r0 wrong
        jt r1 wrong
        jt r2 wrong
        jt r3 wrong
        jt r4 wrong
        jt r5 wrong
        jt r6 wrong
        jt r7 wrong
        .include "../verdict.asm"
