; Builds a binary search tree of pseudo-random keys, and walks it.

HEAP = 10000                    ; a node is its key, and its left and right child
KEYS = 1000

main:   call read_number
        set r7 r0
.round: set r6 KEYS
        wmem free HEAP
        set r0 0
.key:   mult r5 r5 25173
        add r5 r5 13849
        set r1 r5
        call insert
        add r6 r6 -1
        jt r6 .key
        call walk
        add r7 r7 -1
        jt r7 .round
        rmem r0 total
        call print_number
        halt

; r0 = the tree r0 with the key r1 in it.
insert: jt r0 .down
        rmem r0 free
        wmem r0 r1
        add r2 r0 1
        wmem r2 0
        add r2 r0 2
        wmem r2 0
        add r2 r0 3
        wmem free r2
        ret
.down:  push r0
        rmem r2 r0
        gt r2 r1 r2
        add r2 r2 1
        add r2 r2 r0
        push r2
        rmem r0 r2
        call insert
        pop r2
        wmem r2 r0
        pop r0
        ret

; Fold the keys of the tree r0, in order, into `total`.
walk:   jf r0 .done
        push r0
        add r0 r0 1
        rmem r0 r0
        call walk
        pop r0
        rmem r1 r0
        rmem r2 total
        mult r2 r2 31
        add r2 r2 r1
        wmem total r2
        add r0 r0 2
        rmem r0 r0
        call walk
.done:  ret

        .include "../../examples/numbers.asm"

free:   .word 0
total:  .word 0
