; The towers of Hanoi: a recursion that writes memory, and so cannot be memoized.

DISCS = 13

main:   call read_number
        set r7 r0
.round: set r0 DISCS
        set r1 0
        set r2 1
        set r3 2
        call move
        add r7 r7 -1
        jt r7 .round
        rmem r0 arrivals+1
        call print_number
        halt

; Move r0 discs from peg r1 to peg r2, by way of peg r3.
move:   jf r0 .done
        push r0
        add r0 r0 -1
        push r2
        push r3
        set r4 r2
        set r2 r3
        set r3 r4
        call move
        pop r3
        pop r2
        add r4 r2 arrivals
        rmem r5 r4
        add r5 r5 1
        wmem r4 r5
        push r1
        push r3
        set r4 r1
        set r1 r3
        set r3 r4
        call move
        pop r3
        pop r1
        pop r0
.done:  ret

arrivals:
        .word 0, 0, 0

        .include "../../examples/numbers.asm"
