; pop: gives back a 0 from `push` like any other value
        set r1 5
        push 7
        push 0
        pop r1
        eq r2 r1 0
        jf r2 wrong
        .include "../verdict.asm"
