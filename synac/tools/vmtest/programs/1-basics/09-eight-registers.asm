; registers: there are eight, and the operand 32775 is r7
        set r0 'a'
        set r1 'b'
        set r2 'c'
        set r3 'd'
        set r4 'e'
        set r5 'f'
        set r6 'g'
        set r7 'h'
        out "[test: "
        out r0
        out r1
        out r2
        out r3
        out r4
        out r5
        out r6
        out r7
        out "]\n"
        halt
