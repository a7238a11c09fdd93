; gt: its destination may also be a source
; topic: a destination that is a source
        set r1 7
        gt r1 r1 5
        jf r1 wrong
        set r1 7
        gt r1 5 r1
        jt r1 wrong
        set r1 3
        gt r1 5 r1
        jf r1 wrong
        .include "../verdict.asm"
