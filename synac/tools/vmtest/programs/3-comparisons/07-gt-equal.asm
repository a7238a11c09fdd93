; gt: gives 0 for equal values
        gt r1 5 5
        jt r1 wrong
        .include "../verdict.asm"
