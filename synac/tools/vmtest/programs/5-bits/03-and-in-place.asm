; and: its destination may also be a source
; topic: a destination that is a source
        set r1 14
        and r1 r1 7
        and r1 13 r1
        eq r2 r1 4
        jf r2 wrong
        .include "../verdict.asm"
