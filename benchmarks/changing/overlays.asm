; Three overlays take turns in one place, and each runs a short while.
PLACE = 9000
        set r7 150
round:  set r0 sum
        call run
        set r0 mix
        call run
        set r0 count
        call run
        add r7 r7 -1
        jt r7 round
        halt

; Copy the overlay at r0, which starts with its length, and call it.
run:    rmem r1 r0
        set r2 PLACE
.word:  add r0 r0 1
        rmem r3 r0
        wmem r2 r3
        add r2 r2 1
        add r1 r1 -1
        jt r1 .word
        set r0 60
        jmp PLACE

sum:    .word .end - .top
.top:   add r4 r4 r0
        add r0 r0 -1
        jt r0 PLACE
        ret
.end:
mix:    .word .end - .top
.top:   push r0
        mult r0 r0 31
        or r5 r5 r0
        and r5 r5 r4
        pop r0
        add r0 r0 -1
        jt r0 PLACE
        ret
.end:
count:  .word .end - .top
.top:   and r1 r0 3
        jt r1 PLACE + .skip - .top
        add r6 r6 1
.skip:  add r0 r0 -1
        jt r0 PLACE
        ret
.end:
