; A product and a triangular number, as linear recursions.
        set r7 150
round:  set r1 LIMIT
        call product
        out r0
        add r1 r7 LIMIT
        call triangle
        out r0
        add r7 r7 -1
        jt r7 round
        halt
product:
        set r0 0
        jf r1 .done
        add r1 r1 -1
        call product
        add r0 r0 r7
.done:  ret
triangle:
        gt r0 r1 0
        jf r0 .done
        push r1
        add r1 r1 -1
        call triangle
        pop r1
        add r0 r0 r1
.done:  ret
LIMIT = 600
