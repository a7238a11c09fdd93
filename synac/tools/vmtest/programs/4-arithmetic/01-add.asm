; add: gives the sum
        add r1 1200 34
        eq r2 r1 1234
        jf r2 wrong
        add r1 0 0
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
