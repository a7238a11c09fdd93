; wmem: writes to address 0
; topic: address 0
        wmem 0 5
        rmem r1 0
        eq r2 r1 5
        jf r2 wrong
        .include "../verdict.asm"
