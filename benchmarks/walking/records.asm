; A table of records with three fields: it sets one, finds a key, and totals another.
        set r0 TABLE
        set r1 1
.keys:  wmem r0 r1
        add r1 r1 1
        add r0 r0 3
        gt r2 END r0
        jt r2 .keys
        set r7 16
.round: set r0 TABLE+1
.price: wmem r0 r7
        add r0 r0 3
        eq r2 r0 END+1
        jf r2 .price
        add r3 r7 100
        set r0 END
.find:  add r0 r0 -3
        rmem r1 r0
        eq r2 r1 r3
        jf r2 .find
        set r4 0
.total: add r1 r0 1
        rmem r1 r1
        add r4 r4 r1
        add r0 r0 3
        gt r2 END r0
        jt r2 .total
        out r4
        add r7 r7 -1
        jt r7 .round
        halt

TABLE = 1000
END = TABLE + 3 * 7000
