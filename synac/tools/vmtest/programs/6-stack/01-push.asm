; push: puts a value on the stack, which `pop` gives back
        push 20000
        pop r1
        eq r2 r1 20000
        jf r2 wrong
        .include "../verdict.asm"
