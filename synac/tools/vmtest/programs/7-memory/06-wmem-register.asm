; wmem: takes the address and the value from registers, and changes neither
; topic: operands in registers
        set r0 word
        set r7 20000
        wmem r0 r7
        rmem r1 word
        eq r2 r1 20000
        jf r2 wrong
        eq r2 r0 word
        jf r2 wrong
        .include "../verdict.asm"
word:   .word 7
