; A recursive-descent parser, which evaluates one expression again and again.

main:   call read_number
        mult r7 r0 100
.round: wmem cursor text
        call sum
        add r6 r6 r0
        add r7 r7 -1
        jt r7 .round
        set r0 r6
        call print_number
        halt

; r1 = the next character.
peek:   rmem r1 cursor
        rmem r1 r1
        ret

advance:
        push r1
        rmem r1 cursor
        add r1 r1 1
        wmem cursor r1
        pop r1
        ret

; Each of these three reads its part of the grammar, and gives its value in r0.
sum:    call product
.more:  call peek
        eq r2 r1 '+'
        jf r2 .done
        call advance
        push r0
        call product
        pop r1
        add r0 r0 r1
        jmp .more
.done:  ret

product:
        call factor
.more:  call peek
        eq r2 r1 '*'
        jf r2 .done
        call advance
        push r0
        call factor
        pop r1
        mult r0 r0 r1
        jmp .more
.done:  ret

factor: call peek
        call advance
        eq r2 r1 '('
        jt r2 .group
        eq r2 r1 '-'
        jt r2 .minus
        add r0 r1 -'0'
        ret
.group: call sum
        call advance
        ret
.minus: call factor
        mult r0 r0 -1
        ret

        .include "../../examples/numbers.asm"

cursor: .word 0
text:   .string "(1+2)*(3+4*(5+-6*(7+8)))+9*((2+3)*(4+5)+-(6*7+8))*3", 0
