; An opcode changes between add and mult, every 50 trips.
        set r7 800
        set r6 9
round:  mult r6 r6 -1
        add r6 r6 19
        wmem op r6
        set r0 50
again:  or r1 r1 1
op:     add r1 r1 r0
        add r2 r2 r1
        add r0 r0 -1
        jt r0 again
        add r7 r7 -1
        jt r7 round
        halt
