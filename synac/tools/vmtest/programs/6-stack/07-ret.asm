; ret: goes to the address that it pops from the one stack
        push 5
        push there
        ret
        jmp wrong
there:  pop r1
        eq r2 r1 5
        jf r2 wrong
        .include "../verdict.asm"
