; ret: goes to address 1
; topic: address 1
        noop
        rmem r1 again
        jt r1 right
        wmem again 1
        push 1
        ret
        jmp wrong
        .include "../verdict.asm"
again:  .word 0
