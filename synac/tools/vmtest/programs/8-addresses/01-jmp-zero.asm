; jmp: goes to address 0
; topic: address 0
        rmem r1 again
        jt r1 right
        wmem again 1
        jmp 0
        jmp wrong
        .include "../verdict.asm"
again:  .word 0
