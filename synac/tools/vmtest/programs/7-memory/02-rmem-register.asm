; rmem: takes the address from a register
; topic: operands in registers
        set r0 word
        rmem r7 r0
        eq r2 r7 12345
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 12345
