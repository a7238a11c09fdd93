; add: its destination may also be a source
; topic: a destination that is a source
        set r1 3
        add r1 r1 4
        add r1 5 r1
        add r1 r1 r1
        eq r2 r1 24
        jf r2 wrong
        .include "../verdict.asm"
