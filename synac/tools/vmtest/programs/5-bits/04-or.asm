; or: keeps the bits that either value has
        or r1 0x7f0c 0x40fa
        eq r2 r1 0x7ffe
        jf r2 wrong
        or r1 32767 1
        eq r2 r1 32767
        jf r2 wrong
        .include "../verdict.asm"
