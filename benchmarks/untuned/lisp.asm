; A tree-walking interpreter for prefix expressions, with one recursive function.
; The input is the function's body and then an expression, whose value is printed.
; A digit is itself, x is the argument, f calls the function, and ? takes three operands.
; A node is its handler's address and its children. r6 is the argument.
HEAP = 4000

main:   set r5 HEAP
        call parse
        wmem body r0
        call parse
        call eval
        call print_number
        out "\n"
        halt

; Parse one expression into a new node at r0.
parse:  in r0
        gt r1 r0 ' '
        jf r1 parse
        set r2 syntax
.find:  rmem r1 r2
        jf r1 .digit
        eq r1 r1 r0
        add r2 r2 3
        jf r1 .find
        add r2 r2 -2
        rmem r1 r2
        wmem r5 r1
        add r2 r2 1
        rmem r3 r2
        push r5
        set r4 r5
        add r5 r5 4
.child: jf r3 .done
        push r3
        push r4
        call parse
        pop r4
        pop r3
        add r4 r4 1
        wmem r4 r0
        add r3 r3 -1
        jmp .child
.done:  pop r0
        ret
.digit: wmem r5 number
        add r1 r5 1
        add r0 r0 (-'0')
        wmem r1 r0
        set r0 r5
        add r5 r5 2
        ret

; Evaluate the node at r0 into r0.
eval:   rmem r1 r0
        add r0 r0 1
        jmp r1

; Evaluate the two children at r0 into r1 and r0.
both:   push r0
        rmem r0 r0
        call eval
        pop r1
        push r0
        add r0 r1 1
        rmem r0 r0
        call eval
        pop r1
        ret

number: rmem r0 r0
        ret
argument:
        set r0 r6
        ret
plus:   call both
        add r0 r1 r0
        ret
minus:  call both
        mult r0 r0 -1
        add r0 r1 r0
        ret
times:  call both
        mult r0 r1 r0
        ret
less:   call both
        gt r0 r0 r1
        ret
choose: push r0
        rmem r0 r0
        call eval
        eq r0 r0 0
        pop r1
        add r0 r0 r1
        add r0 r0 1
        rmem r0 r0
        jmp eval
apply:  rmem r0 r0
        call eval
        push r6
        set r6 r0
        rmem r0 body
        call eval
        pop r6
        ret

print_number:
        set r1 0
.ten:   gt r2 10 r0
        jt r2 .digit
        add r0 r0 -10
        add r1 r1 1
        jmp .ten
.digit: push r0
        set r0 r1
        jf r0 .last
        call print_number
.last:  pop r0
        add r0 r0 '0'
        out r0
        ret

body:   .word 0
syntax: .word 'x', argument, 0, '+', plus, 2, '-', minus, 2, '*', times, 2
        .word '<', less, 2, '?', choose, 3, 'f', apply, 1, 0
