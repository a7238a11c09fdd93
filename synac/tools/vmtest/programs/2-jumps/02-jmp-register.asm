; jmp: takes its target from a register
; topic: operands in registers
        set r7 right
        jmp r7
        jmp wrong
        .include "../verdict.asm"
