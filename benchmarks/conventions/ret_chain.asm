; The steps of a job are pushed in reverse, and each `ret` goes on to the next.
        set r0 25000
loop:   push done
        push mix
        push scale
        and r2 r0 1
        jf r2 .even
        push shift
.even:  push mix
        ret
mix:    add r1 r1 r0
        ret
scale:  mult r1 r1 5
        ret
shift:  add r1 r1 77
        ret
done:   add r0 r0 -1
        jt r0 loop
        out r1
        halt
