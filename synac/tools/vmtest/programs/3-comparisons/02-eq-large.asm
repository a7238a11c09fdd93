; eq: compares all 15 bits
; topic: large values
        eq r1 5 261
        jt r1 wrong
        eq r1 5 16389
        jt r1 wrong
        eq r1 20000 20000
        jf r1 wrong
        .include "../verdict.asm"
