; push: takes the value that a register has at that time
; topic: operands in registers
        set r0 5
        push r0
        set r0 6
        pop r7
        eq r2 r7 5
        jf r2 wrong
        .include "../verdict.asm"
