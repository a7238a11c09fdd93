; code: an instruction that has run is decoded again, once `wmem` has modified its opcode
        call routine
        ; That turns the add into a mult.
        wmem routine 10
        call routine
        eq r2 r1 12
        jf r2 wrong
        .include "../verdict.asm"
routine:
        add r1 3 4
        ret
