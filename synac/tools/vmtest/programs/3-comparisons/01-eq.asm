; eq: gives 1 for equal values, and 0 for others
        eq r1 5 5
        jf r1 wrong
        eq r2 r1 1
        jf r2 wrong
        eq r1 5 6
        jt r1 wrong
        eq r1 6 5
        jt r1 wrong
        .include "../verdict.asm"
