; Subtraction by counting down, and division by subtracting with that.
        set r7 300
loop:   add r0 r7 LIMIT
        set r1 r7
        call subtract
        set r1 37
        call divide
        add r6 r6 r0
        add r7 r7 -1
        jt r7 loop
        out r6
        halt
subtract:
        jf r1 .done
        add r0 r0 -1
        add r1 r1 -1
        jmp subtract
.done:  ret
divide: push r2
        set r2 0
.more:  gt r3 r1 r0
        jt r3 .done
        push r1
        call subtract
        pop r1
        add r2 r2 1
        jmp .more
.done:  set r0 r2
        pop r2
        ret
LIMIT = 1000
