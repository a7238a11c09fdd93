; rmem: reads the word at an address
        rmem r1 word
        eq r2 r1 12345
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 12345
