; Fills, copies and compares as a simple compiler has it: all variables are words of
; memory, and each expression goes through the stack.
main:   wmem round 8
.round: wmem i 0
.fill:  call more
        jf r0 .filled
        rmem r0 round
        push r0
        push FIRST
        call element
        pop r1
        wmem r0 r1
        call step
        jmp .fill
.filled:
        wmem i 0
.copy:  call more
        jf r0 .copied
        push FIRST
        call element
        rmem r0 r0
        wmem t r0
        push SECOND
        call element
        rmem r1 t
        wmem r0 r1
        call step
        jmp .copy
.copied:
        wmem SECOND+2900 0
        wmem i 0
.same:  push FIRST
        call element
        rmem r0 r0
        push r0
        push SECOND
        call element
        rmem r1 r0
        pop r0
        not r1 r1               ; they differ if their difference is not 0
        add r1 r1 1
        add r0 r0 r1
        jt r0 .differ
        call step
        jmp .same
.differ:
        rmem r0 i
        out r0
        rmem r0 round
        add r0 r0 -1
        wmem round r0
        jt r0 .round
        halt

round:  .word 21
i:      .word 21
t:      .word 21

more:   rmem r0 i
        gt r0 3000 r0
        ret

element:
        pop r2
        pop r0
        rmem r1 i
        add r0 r0 r1
        jmp r2

step:   rmem r0 i
        add r0 r0 1
        wmem i r0
        ret

FIRST = 1000
SECOND = 5000
