; and: keeps the bits that both values have
        and r1 0x7f0c 0x40fa
        eq r2 r1 0x4008
        jf r2 wrong
        and r1 1 2
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
