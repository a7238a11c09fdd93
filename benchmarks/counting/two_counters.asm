; A quotient and a remainder, by a second counter that starts again at the divisor.
        set r7 200
round:  set r0 LIMIT
        add r1 r7 2
        set r2 0
        set r3 0
.next:  jf r0 .done
        add r0 r0 -1
        add r3 r3 1
        eq r4 r3 r1
        jf r4 .next
        set r3 0
        add r2 r2 1
        jmp .next
.done:  out r2
        out r3
        add r7 r7 -1
        jt r7 round
        halt
LIMIT = 2000
