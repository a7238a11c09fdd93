; memory: a binary of 32768 words is loaded whole, and runs anywhere
        jmp far
        .include "../verdict.asm"
        .org 32000
far:    rmem r1 32767
        eq r2 r1 12345
        jf r2 wrong
        jmp right
        .org 32767
        .word 12345
