; jmp: goes to just that address, forwards or back
        jmp ahead
        out "[test: it did not jump]\n"
        halt
back:   jmp right
        halt
ahead:  jmp back
        halt
        .include "../verdict.asm"
