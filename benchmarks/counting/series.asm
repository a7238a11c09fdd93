; A sum of squares, a power and a linear congruential generator, tested at the bottom.
        set r7 150
round:  set r0 0
        set r4 1
.next:  mult r1 r0 r0
        add r2 r2 r1
        mult r3 r3 r7
        add r3 r3 12345
        mult r4 r4 3
        add r0 r0 2
        gt r1 r0 LIMIT
        jf r1 .next
        out r2
        out r3
        out r4
        add r7 r7 -1
        jt r7 round
        halt
LIMIT = 2000
