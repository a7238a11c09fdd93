; rmem: its destination may also hold the address
; topic: a destination that is a source
        set r1 word
        rmem r1 r1
        eq r2 r1 12345
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 12345
