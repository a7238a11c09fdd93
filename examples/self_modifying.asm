; Rewrites itself in both of the ways that synac tells apart.

; Patching an operand stays in compiled code: the word is simply read from memory.
; This loop keeps the previous Fibonacci number inside its own `add`.
main:   set r0 1
        set r2 10
.next:  call print_number
        out " "
.add:   add r1 r0 0
        wmem .add+3 r0
        set r0 r1
        add r2 r2 -1
        jt r2 .next
        out "\n"

; Changing an opcode retires the compiled block, and the interpreter runs it instead.
MULT = 10
        call combine
        wmem combine MULT
        call combine
        halt

; Print 6 + 7, until the opcode is changed.
combine:
        add r0 6 7
        call print_number
        out "\n"
        ret

        .include "numbers.asm"
