; jf: jumps on no value but 0
        jf 2 wrong
        jf 256 wrong
        jf 16384 wrong
        .include "../verdict.asm"
