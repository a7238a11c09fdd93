; Scrolls a screen up and down, which are copies that overlap, and sums it each time.
        set r0 0
.paint: add r1 r0 SCREEN
        wmem r1 r0
        add r0 r0 1
        gt r1 SIZE r0
        jt r1 .paint
        set r7 10
.round: call up
        call up
        call down
        call checksum
        out r0
        add r7 r7 -1
        jt r7 .round
        halt

up:     set r0 SCREEN
.next:  add r1 r0 WIDTH
        rmem r1 r1
        wmem r0 r1
        add r0 r0 1
        eq r1 r0 SCREEN+SIZE-WIDTH
        jf r1 .next
        ret

down:   set r0 SIZE-WIDTH
.next:  add r0 r0 -1
        add r1 r0 SCREEN
        rmem r2 r1
        add r1 r1 WIDTH
        wmem r1 r2
        jt r0 .next
        ret

checksum:
        set r0 0
        set r1 SCREEN
.next:  rmem r2 r1
        add r0 r0 r2
        add r1 r1 1
        gt r2 SCREEN+SIZE r1
        jt r2 .next
        ret

SCREEN = 1000
WIDTH = 80
SIZE = 100 * WIDTH
