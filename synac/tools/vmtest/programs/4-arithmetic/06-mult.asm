; mult: gives the product
        mult r1 6 700
        eq r2 r1 4200
        jf r2 wrong
        mult r1 6 0
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
