; Writes another opcode on every trip.
        set r0 30000
again:  mod r2 r0 6
        add r2 r2 opcodes
        rmem r2 r2
        wmem op r2
op:     add r1 r1 r0
        add r3 r3 r1
        add r0 r0 -1
        jt r0 again
        halt
opcodes:
        .word 9, 10, 12, 13, 4, 5
