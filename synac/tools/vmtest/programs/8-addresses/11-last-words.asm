; code: an instruction can end at the last word of memory
; topic: memory
        jmp last
        .include "../verdict.asm"
        .org 32766
last:   jmp right
