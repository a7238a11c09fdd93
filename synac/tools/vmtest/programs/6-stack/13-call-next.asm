; call: pushes an address, even if it goes to the next instruction
        push 5
        call next
next:   pop r1
        eq r2 r1 next
        jf r2 wrong
        .include "../verdict.asm"
