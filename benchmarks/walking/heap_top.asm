; An allocator with no bookkeeping: it looks down from the top for the last word in use.
; As a simple compiler has it, the pointer is a word of memory and the test is a call.
        wmem HEAP 1
        set r7 24
.round: call allocate
        wmem r0 r7
        add r7 r7 -1
        jt r7 .round
        out r0
        halt

allocate:
        wmem .top 20000
.look:  rmem r0 .top
        rmem r0 r0
        call is_zero
        jt r0 .lower
        rmem r0 .top
        add r0 r0 50
        ret
.lower: rmem r0 .top
        add r0 r0 -1
        wmem .top r0
        jmp .look
.top:   .word 0

is_zero:
        jt r0 .no
        set r0 1
        ret
.no:    set r0 0
        ret

HEAP = 2000
