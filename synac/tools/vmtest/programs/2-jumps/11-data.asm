; data: words that never run need not be instructions, so decode as the program runs
        jmp over
        .word 999, 9
over:   jmp right
        .word 1
        .include "../verdict.asm"
