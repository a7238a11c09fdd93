; A routine is hooked with a jump and unhooked again, every 200 calls.
        set r7 50
round:  wmem f 6
        wmem f+1 hook
        call work
        rmem r0 saved
        wmem f r0
        rmem r0 saved+1
        wmem f+1 r0
        call work
        add r7 r7 -1
        jt r7 round
        halt
work:   set r0 200
.again: call f
        add r0 r0 -1
        jt r0 .again
        ret
f:      add r1 r1 r0
.rest:  mult r2 r1 3
        add r3 r3 r2
        ret
hook:   add r4 r4 1
        add r1 r1 r0
        jmp f.rest
saved:  .word 9, r1
