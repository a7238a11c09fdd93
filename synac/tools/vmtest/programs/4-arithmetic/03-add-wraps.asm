; add: the sum wraps at 32768
; topic: wrapping
        add r1 32758 15
        eq r2 r1 5
        jf r2 wrong
        add r1 32767 1
        eq r2 r1 0
        jf r2 wrong
        add r1 32766 1
        eq r2 r1 32767
        jf r2 wrong
        .include "../verdict.asm"
