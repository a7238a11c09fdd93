; Text follows its call, and the routine returns past it.
        set r0 1500
again:  call print
        .string "tick ", 0
        add r1 r1 r0
        call print
        .string "and then tock\n", 0
        add r0 r0 -1
        jt r0 again
        halt
print:  pop r7
.next:  rmem r6 r7
        add r7 r7 1
        jf r6 r7
        out r6
        jmp .next
