; A pure recursion that branches, but never asks the same thing twice.
        set r7 4
round:  set r0 1
        set r1 8000
        call sum
        add r6 r6 r2
        add r7 r7 -1
        jt r7 round
        halt
; r2 = a sum over the nodes of a heap, from r0 down to those above r1.
sum:    gt r2 r0 r1
        jf r2 .split
        mult r2 r0 r7
        ret
.split: push r0
        add r0 r0 r0
        call sum
        push r2
        add r0 r0 1
        call sum
        pop r3
        add r2 r2 r3
        pop r0
        ret
