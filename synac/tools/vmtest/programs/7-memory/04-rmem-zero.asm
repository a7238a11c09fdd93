; rmem: reads address 0, where the program lies
; topic: address 0
        rmem r1 0
        ; That is the opcode of rmem.
        eq r2 r1 15
        jf r2 wrong
        .include "../verdict.asm"
