; jf: takes its condition and its target from registers
; topic: operands in registers
        set r0 1
        jf r0 wrong
        set r0 0
        set r7 right
        jf r0 r7
        jmp wrong
        .include "../verdict.asm"
