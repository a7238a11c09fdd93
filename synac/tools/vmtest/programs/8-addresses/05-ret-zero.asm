; ret: goes to address 0, which is not an empty stack
; topic: address 0
        rmem r1 again
        jt r1 right
        wmem again 1
        push 0
        ret
        jmp wrong
        .include "../verdict.asm"
again:  .word 0
