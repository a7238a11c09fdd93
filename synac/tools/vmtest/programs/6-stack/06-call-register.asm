; call: takes its target from a register
; topic: operands in registers
        set r7 routine
        call r7
back:   jmp wrong
routine:
        pop r1
        eq r2 r1 back
        jf r2 wrong
        .include "../verdict.asm"
