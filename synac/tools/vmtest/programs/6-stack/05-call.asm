; call: goes to that address, and pushes that of the next instruction
        call routine
back:   jmp wrong
routine:
        pop r1
        eq r2 r1 back
        jf r2 wrong
        .include "../verdict.asm"
