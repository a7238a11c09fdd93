; jt: jumps on any value but 0
        jt 2 two
        jmp wrong
two:    jt 256 more
        jmp wrong
more:   jt 16384 right
        jmp wrong
        .include "../verdict.asm"
