; jt: takes its condition and its target from registers
; topic: operands in registers
        set r0 0
        jt r0 wrong
        set r0 1
        set r7 right
        jt r0 r7
        jmp wrong
        .include "../verdict.asm"
