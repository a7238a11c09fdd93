; mult: its destination may also be a source
; topic: a destination that is a source
        set r1 3
        mult r1 r1 2
        mult r1 5 r1
        mult r1 r1 r1
        eq r2 r1 900
        jf r2 wrong
        .include "../verdict.asm"
