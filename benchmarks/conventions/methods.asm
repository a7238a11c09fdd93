; Calls through a table of 20 methods.
        set r0 30000
loop:   mult r3 r0 7
        mod r3 r3 20
        add r3 r3 table
        rmem r3 r3
        call r3
        add r0 r0 -1
        jt r0 loop
        out r1
        halt
m0:     push r4
        add r4 r0 0
        add r1 r1 r4
        add r1 r1 1
        pop r4
        ret
m1:     push r4
        add r4 r0 1
        add r1 r1 r4
        mult r1 r1 5
        pop r4
        ret
m2:     push r4
        add r4 r0 2
        add r1 r1 r4
        add r2 r2 r1
        pop r4
        ret
m3:     push r4
        add r4 r0 3
        add r1 r1 r4
        or r1 r1 4
        pop r4
        ret
m4:     push r4
        add r4 r0 4
        add r1 r1 r4
        add r1 r1 r2
        pop r4
        ret
m5:     push r4
        add r4 r0 5
        add r1 r1 r4
        add r1 r1 6
        pop r4
        ret
m6:     push r4
        add r4 r0 6
        add r1 r1 r4
        mult r1 r1 15
        pop r4
        ret
m7:     push r4
        add r4 r0 7
        add r1 r1 r4
        add r2 r2 r1
        pop r4
        ret
m8:     push r4
        add r4 r0 8
        add r1 r1 r4
        or r1 r1 9
        pop r4
        ret
m9:     push r4
        add r4 r0 9
        add r1 r1 r4
        add r1 r1 r2
        pop r4
        ret
m10:    push r4
        add r4 r0 10
        add r1 r1 r4
        add r1 r1 11
        pop r4
        ret
m11:    push r4
        add r4 r0 11
        add r1 r1 r4
        mult r1 r1 25
        pop r4
        ret
m12:    push r4
        add r4 r0 12
        add r1 r1 r4
        add r2 r2 r1
        pop r4
        ret
m13:    push r4
        add r4 r0 13
        add r1 r1 r4
        or r1 r1 14
        pop r4
        ret
m14:    push r4
        add r4 r0 14
        add r1 r1 r4
        add r1 r1 r2
        pop r4
        ret
m15:    push r4
        add r4 r0 15
        add r1 r1 r4
        add r1 r1 16
        pop r4
        ret
m16:    push r4
        add r4 r0 16
        add r1 r1 r4
        mult r1 r1 35
        pop r4
        ret
m17:    push r4
        add r4 r0 17
        add r1 r1 r4
        add r2 r2 r1
        pop r4
        ret
m18:    push r4
        add r4 r0 18
        add r1 r1 r4
        or r1 r1 19
        pop r4
        ret
m19:    push r4
        add r4 r0 19
        add r1 r1 r4
        add r1 r1 r2
        pop r4
        ret
table:
        .word m0, m1, m2, m3, m4, m5, m6, m7, m8, m9
        .word m10, m11, m12, m13, m14, m15, m16, m17, m18, m19
