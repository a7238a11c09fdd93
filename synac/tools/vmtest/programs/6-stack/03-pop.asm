; pop: removes the last value that was pushed onto the stack
        push 1
        push 2
        pop r0
        eq r2 r0 2
        jf r2 wrong
        pop r0
        eq r2 r0 1
        jf r2 wrong
        .include "../verdict.asm"
