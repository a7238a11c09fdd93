; call: pushes an address, even if the next instruction is `ret`
        push wrong
        call callee
back:   ret
callee: pop r1
        eq r2 r1 back
        jf r2 wrong
        .include "../verdict.asm"
