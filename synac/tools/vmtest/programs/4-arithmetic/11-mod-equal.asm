; mod: gives 0 for equal values, and for a divisor of 1
        mod r1 7 7
        jt r1 wrong
        mod r1 7 1
        jt r1 wrong
        .include "../verdict.asm"
