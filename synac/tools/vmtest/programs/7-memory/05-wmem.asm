; wmem: writes its second operand to the address in its first
        wmem word 20000
        rmem r1 word
        eq r2 r1 20000
        jf r2 wrong
        wmem word 0
        rmem r1 word
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 7
