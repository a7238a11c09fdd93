; not: its destination may also be its source
; topic: a destination that is a source
        set r1 0x5555
        not r1 r1
        eq r2 r1 0x2aaa
        jf r2 wrong
        .include "../verdict.asm"
