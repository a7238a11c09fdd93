; Code as a simple compiler emits it. Variables lie between instructions, jumped over
; and initialised to 21. Expressions go through the stack, and so do arguments and
; results, so that the function returns with the stack unbalanced.
;
;     for (i = 1; i < 1500; i++) total += gcd(i, 9240);

main:   call read_number
        jmp begin
rounds: .word 21
begin:  wmem rounds r0
        jmp round
total:  .word 21
round:  wmem total 0
        jmp .start
.i:     .word 21
.start: wmem .i 1
.test:  rmem r0 .i
        push r0
        set r1 1500
        pop r0
        gt r0 r1 r0
        jf r0 .end
        rmem r0 total
        push r0
        rmem r0 .i
        push r0
        push 9240
        call gcd
        pop r1
        pop r0
        add r0 r0 r1
        wmem total r0
        rmem r0 .i
        add r0 r0 1
        wmem .i r0
        jmp .test
.end:   rmem r0 rounds
        add r0 r0 -1
        wmem rounds r0
        jt r0 round
        rmem r0 total
        call print_number
        halt

gcd:    jmp .enter
.back:  .word 21
.a:     .word 21
.b:     .word 21
.enter: pop r0
        wmem .back r0
        pop r0
        wmem .b r0
        pop r0
        wmem .a r0
.while: rmem r0 .b
        push r0
        set r1 0
        pop r0
        eq r0 r0 r1
        jt r0 .return
        jmp .body
.t:     .word 21
.body:  rmem r0 .a
        push r0
        rmem r1 .b
        pop r0
        mod r0 r0 r1
        wmem .t r0
        rmem r0 .b
        wmem .a r0
        rmem r0 .t
        wmem .b r0
        jmp .while
.return:
        rmem r0 .a
        push r0
        rmem r0 .back
        push r0
        ret

        .include "../../examples/numbers.asm"
