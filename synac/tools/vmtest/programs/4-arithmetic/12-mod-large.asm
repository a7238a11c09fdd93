; mod: values have no sign, and 15 bits
; topic: large values
        mod r1 32767 10000
        eq r2 r1 2767
        jf r2 wrong
        mod r1 20000 32767
        eq r2 r1 20000
        jf r2 wrong
        .include "../verdict.asm"
