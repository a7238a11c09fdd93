; mod: gives the remainder of the first value by the second
        mod r1 100 7
        eq r2 r1 2
        jf r2 wrong
        mod r1 6 3
        eq r2 r1 0
        jf r2 wrong
        mod r1 0 7
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
