; ret: can go to its own address, and then runs again
        push right
        push again
again:  ret
        jmp wrong
        .include "../verdict.asm"
