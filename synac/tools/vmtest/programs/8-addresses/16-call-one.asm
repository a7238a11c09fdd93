; call: goes to address 1
; topic: address 1
        noop
        rmem r1 again
        jt r1 right
        wmem again 1
        call 1
        jmp wrong
        .include "../verdict.asm"
again:  .word 0
