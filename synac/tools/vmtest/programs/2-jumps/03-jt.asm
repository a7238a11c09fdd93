; jt: jumps on 1, and not on 0
        jt 0 wrong
        jt 1 right
        jmp wrong
        .include "../verdict.asm"
