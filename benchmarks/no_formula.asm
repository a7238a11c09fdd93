; A recursion like the teleporter's, for which there is no closed form.
        set r7 1
next:   set r0 2
        set r1 1000
        call f
        add r6 r6 r0
        add r7 r7 1
        gt r0 r7 6
        jf r0 next
        and r6 r6 127
        out r6
        halt

f:      jt r0 rows
        mult r0 r1 r1
        add r0 r0 r7
        mod r0 r0 1009
        ret
rows:   jt r1 inner
        add r0 r0 -1
        set r1 r7
        call f
        ret
inner:  push r0
        add r1 r1 -1
        call f
        set r1 r0
        pop r0
        add r0 r0 -1
        call f
        ret
