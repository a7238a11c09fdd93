; Fibonacci numbers, with a sum that counts up to its second term.
        set r1 1
        set r7 300
loop:   mod r3 r1 LIMIT
        set r2 0
.count: eq r4 r2 r3
        jt r4 .done
        add r0 r0 1
        add r2 r2 1
        jmp .count
.done:  set r2 r0
        set r0 r1
        set r1 r2
        out r0
        add r7 r7 -1
        jt r7 loop
        halt
LIMIT = 2003
