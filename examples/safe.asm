; A combination lock, made to be taken apart: docs/walkthrough.md does that.

main:   out "Combination? "
        call read_number
        call scramble
        wmem dial r0
        eq r0 r0 4242
        jt r0 .open
        out "The safe stays shut.\n"
        jmp main
.open:  set r0 note
        set r1 1234
        call reveal
        halt

scramble:
        push r1
        set r1 100
.turn:  mult r0 r0 25173
        add r0 r0 13849
        add r1 r1 -1
        jt r1 .turn
        pop r1
        ret

; Prints the text at r0, whose nth character has had n times r1 added to it.
reveal: rmem r2 r0
        set r3 0
.next:  add r0 r0 1
        add r3 r3 r1
        mult r4 r3 -1
        rmem r5 r0
        add r5 r5 r4
        out r5
        add r2 r2 -1
        jt r2 .next
        ret

dial:   .word 0
note:
        .word    37,  1301,  2576,  3807,  5035,  6277,  7450,  8670,  9945, 11216
        .word 12455, 13679, 14908, 16143, 17308, 18618, 19849, 21079, 22327, 23478
        .word 24777, 25946, 27258, 28493, 29732, 30951, 32142,   582,  1871,  3087
        .word  4328,  5562,  6752,  8022,  9267, 10500, 11725, 12900

        .include "numbers.asm"
