; registers: each holds any value from 0 to 32767 that `set` stores
        set r1 256
        jf r1 wrong
        set r1 32767
        jf r1 wrong
        set r1 0
        jt r1 wrong
        .include "../verdict.asm"
