; not: inverts 15 bits, and not 16
        not r1 0
        eq r2 r1 32767
        jf r2 wrong
        not r1 32767
        eq r2 r1 0
        jf r2 wrong
        not r1 0x5555
        eq r2 r1 0x2aaa
        jf r2 wrong
        .include "../verdict.asm"
