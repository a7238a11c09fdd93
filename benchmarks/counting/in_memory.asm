; As a simple compiler has it: variables between instructions, arguments on the stack,
; and a library that subtracts and divides by counting.
        jmp main
i:      .word 21
main:   wmem i 1
.next:  rmem r0 i
        add r0 r0 LIMIT
        push r0
        push 13
        call divide
        pop r0
        out r0
        rmem r0 i
        add r0 r0 1
        wmem i r0
        gt r0 r0 200
        jf r0 .next
        halt

subtract:
        jmp .enter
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
        jt r0 .end
        rmem r0 .a
        add r0 r0 -1
        wmem .a r0
        rmem r0 .b
        add r0 r0 -1
        wmem .b r0
        jmp .while
.end:   rmem r0 .a
        push r0
        rmem r0 .back
        jmp r0

divide: jmp .enter
.back:  .word 21
.a:     .word 21
.b:     .word 21
.q:     .word 21
.enter: pop r0
        wmem .back r0
        pop r0
        wmem .b r0
        pop r0
        wmem .a r0
        wmem .q 0
.while: rmem r0 .a
        rmem r1 .b
        gt r2 r0 r1
        eq r3 r0 r1
        or r0 r2 r3
        jf r0 .end
        rmem r0 .a
        push r0
        rmem r0 .b
        push r0
        call subtract
        pop r0
        wmem .a r0
        rmem r0 .q
        add r0 r0 1
        wmem .q r0
        jmp .while
.end:   rmem r0 .q
        push r0
        rmem r0 .back
        push r0
        ret
LIMIT = 500
