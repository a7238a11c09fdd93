; memory: it has 32768 words, however short the program is
        wmem 32767 5
        wmem 16383 6
        rmem r1 32767
        eq r2 r1 5
        jf r2 wrong
        rmem r1 0
        ; That is still the opcode of wmem.
        eq r2 r1 16
        jf r2 wrong
        .include "../verdict.asm"
