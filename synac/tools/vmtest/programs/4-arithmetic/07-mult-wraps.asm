; mult: the product wraps at 32768
; topic: wrapping
        mult r1 16384 2
        eq r2 r1 0
        jf r2 wrong
        mult r1 1000 1000
        eq r2 r1 16960
        jf r2 wrong
        mult r1 32767 32767
        eq r2 r1 1
        jf r2 wrong
        .include "../verdict.asm"
