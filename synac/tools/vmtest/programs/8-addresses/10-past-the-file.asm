; code: what `wmem` has written past the end of the binary can run
; topic: memory
; These are the words of `jmp right`.
        wmem 20000 6
        wmem 20001 right
        jmp 20000
        .include "../verdict.asm"
