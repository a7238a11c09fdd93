; gt: gives 1 if the first value is the greater, and else 0
        gt r1 6 5
        eq r2 r1 1
        jf r2 wrong
        gt r1 5 6
        jt r1 wrong
        .include "../verdict.asm"
