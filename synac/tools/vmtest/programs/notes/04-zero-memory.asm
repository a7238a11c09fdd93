; memory: the words past the end of the binary do not all start at 0
; hint: Programs often keep their variables there.
        set r0 end
more:   rmem r1 r0
        jt r1 wrong
        add r0 r0 1
        jt r0 more
        .include "../verdict.asm"
end:
