; Emits a polynomial with new coefficients as straight code, and evaluates it 100 times.
PLACE = 9000
        set r7 100
round:  set r2 PLACE
        set r3 8
term:   set r1 template
.word:  rmem r0 r1
        wmem r2 r0
        add r2 r2 1
        add r1 r1 1
        eq r0 r1 template + 7
        jf r0 .word
        mult r6 r6 75
        add r6 r6 74
        wmem r2 r6
        add r2 r2 1
        add r3 r3 -1
        jt r3 term
        wmem r2 18
        set r0 100
use:    call PLACE
        add r5 r5 r4
        add r0 r0 -1
        jt r0 use
        add r7 r7 -1
        jt r7 round
        halt
template:
        .word 10, r4, r4, r0, 9, r4, r4
