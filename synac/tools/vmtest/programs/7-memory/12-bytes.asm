; data: every byte of a binary is loaded as it is, be it CR, LF, Ctrl-Z or above 127
        rmem r1 word
        add r2 100 100
        eq r2 r1 r2
        jf r2 wrong
        .include "../verdict.asm"
        .word 0x0A0D, 0x1A
word:   .word 200
