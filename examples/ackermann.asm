; Ackermann's function, modulo 32768. Reads m and n, and prints A(m, n).
;
; A(4, 1) takes some three billion calls, and A(4, 2) more than there are atoms. The
; routine depends on registers alone, so synac memoizes it and both take an instant:
;
;     echo 4 2 | synac run examples/ackermann.asm

main:   call read_number
        set r2 r0
        call read_number
        set r1 r0
        set r0 r2
        call ackermann
        call print_number
        out "\n"
        jmp main

; r0 = A(r0, r1)
ackermann:
        jt r0 .m_left
        add r0 r1 1             ; A(0, n) = n + 1
        ret
.m_left:
        jt r1 .n_left
        add r0 r0 -1            ; A(m, 0) = A(m - 1, 1)
        set r1 1
        jmp ackermann
.n_left:
        push r0                 ; A(m, n) = A(m - 1, A(m, n - 1))
        add r1 r1 -1
        call ackermann
        set r1 r0
        pop r0
        add r0 r0 -1
        jmp ackermann

        .include "numbers.asm"
