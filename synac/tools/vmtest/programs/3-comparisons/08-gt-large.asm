; gt: values have no sign, and 15 bits
; topic: large values
        gt r1 20000 5
        jf r1 wrong
        gt r1 255 32767
        jt r1 wrong
        gt r1 256 1
        jf r1 wrong
        .include "../verdict.asm"
