; or: its destination may also be a source
; topic: a destination that is a source
        set r1 1
        or r1 r1 2
        or r1 4 r1
        eq r2 r1 7
        jf r2 wrong
        .include "../verdict.asm"
