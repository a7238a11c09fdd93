; Copies and measures strings of up to seven words, for which no shortcut can pay.
        set r7 8000
.round: and r2 r7 7
        add r0 r2 BUFFER
        wmem r0 0
        set r0 BUFFER
        set r1 text
        call copy
        set r0 BUFFER
        call length
        add r6 r6 r0
        add r7 r7 -1
        jt r7 .round
        out r6
        halt

copy:   jf r2 .done
        rmem r3 r1
        wmem r0 r3
        add r0 r0 1
        add r1 r1 1
        add r2 r2 -1
        jmp copy
.done:  ret

length: rmem r1 r0
        add r0 r0 1
        jt r1 length
        ret

text:   .string "synacor"

BUFFER = 1000
