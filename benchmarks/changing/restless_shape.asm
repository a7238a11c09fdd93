; Writes an instruction of another length on every trip.
        set r0 30000
again:  mod r2 r0 3
        add r2 r2 opcodes
        rmem r2 r2
        wmem op r2
op:     add r1 r0 21            ; as `set` or `not`, it is followed by a noop
        add r3 r3 r1
        add r0 r0 -1
        jt r0 again
        halt
opcodes:
        .word 9, 1, 14
