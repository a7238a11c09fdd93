; eq: its destination may also be a source
; topic: a destination that is a source
        set r1 7
        eq r1 r1 7
        jf r1 wrong
        set r1 7
        eq r1 7 r1
        jf r1 wrong
        .include "../verdict.asm"
