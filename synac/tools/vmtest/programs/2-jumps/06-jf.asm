; jf: jumps on 0, and not on 1
        jf 1 wrong
        jf 0 right
        jmp wrong
        .include "../verdict.asm"
