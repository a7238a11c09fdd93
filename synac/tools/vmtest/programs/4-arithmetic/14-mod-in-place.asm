; mod: its destination may also be a source
; topic: a destination that is a source
        set r1 100
        mod r1 r1 13
        mod r1 50 r1
        eq r2 r1 5
        jf r2 wrong
        .include "../verdict.asm"
