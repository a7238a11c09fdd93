; wmem: overwrites a word above 32767, and not the register of that number
        set r1 7
        wmem word 5
        eq r2 r1 7
        jf r2 wrong
        rmem r1 word
        eq r2 r1 5
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 32769
