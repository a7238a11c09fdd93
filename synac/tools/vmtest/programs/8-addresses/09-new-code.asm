; code: what `wmem` has written over data can run
        ; These are the words of `jmp right`.
        wmem spare 6
        wmem spare + 1, right
        jmp spare
        .include "../verdict.asm"
spare:  .word 0, 0
