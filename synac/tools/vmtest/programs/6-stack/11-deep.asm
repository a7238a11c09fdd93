; stack: it is unbounded, and so holds 70,000 words
        set r0 14000
fill:   push r0
        push r0
        push r0
        push r0
        push r0
        add r0 r0 -1
        jt r0 fill
drain:  pop r1
        pop r1
        pop r1
        pop r1
        pop r1
        add r0 r0 1
        eq r2 r1 r0
        jf r2 wrong
        eq r2 r0 14000
        jf r2 drain
        .include "../verdict.asm"
