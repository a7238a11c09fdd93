; rmem: reads all 16 bits of a word, and does not take it for a register
        set r1 77
        rmem r0 word
        eq r2 r0 77
        jt r2 wrong
        eq r2 r0 1
        jt r2 wrong
        eq r2 r0 32767
        jt r2 wrong
        jf r0 wrong
        .include "../verdict.asm"
        ; That is the operand r1.
word:   .word 32769
