; A C library's memset, strcpy, strlen and strcmp, called on long strings.
        set r7 12
.round: set r0 FIRST
        add r1 r7 'a'
        set r2 6000
        call memset
        set r0 SECOND
        set r1 FIRST
        call strcpy
        wmem SECOND+5900 '!'
        set r0 FIRST
        set r1 SECOND
        call strcmp
        out r0
        set r0 SECOND
        call strlen
        out r0
        add r7 r7 -1
        jt r7 .round
        halt

memset: jf r2 .done
        wmem r0 r1
        add r0 r0 1
        add r2 r2 -1
        jmp memset
.done:  ret

strcpy: rmem r2 r1
        wmem r0 r2
        add r0 r0 1
        add r1 r1 1
        jt r2 strcpy
        ret

strcmp: rmem r2 r0
        rmem r3 r1
        eq r4 r2 r3
        jf r4 .done
        add r0 r0 1
        add r1 r1 1
        jt r2 strcmp
.done:  ret

strlen: set r1 r0
        set r0 0
.next:  add r2 r1 r0
        rmem r2 r2
        jf r2 .done
        add r0 r0 1
        jmp .next
.done:  ret

FIRST = 1000
SECOND = 9000
