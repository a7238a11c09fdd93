; Printing and reading numbers. Include this where control does not fall into it.
; Each routine keeps every register that it does not name.

; Print r0 in decimal.
print_number:
        push r0
        push r1
        push r2
        push r3
        set r1 .powers
        set r3 0                ; whether a digit has been printed yet
.power: push r1
        rmem r1 r1
        set r2 '0'
.count: push r3                 ; there is no division, so subtract the power of ten
        gt r3 r1 r0
        jt r3 .digit
        mult r3 r1 -1
        add r0 r0 r3
        add r2 r2 1
        pop r3
        set r3 1
        jmp .count
.digit: pop r3
        eq r1 r1 1
        or r3 r3 r1             ; the last digit is printed even if it is zero
        jf r3 .next
        out r2
.next:  set r2 r1
        pop r1
        add r1 r1 1
        jf r2 .power
        pop r3
        pop r2
        pop r1
        pop r0
        ret
.powers:
        .word 10000, 1000, 100, 10, 1

; Read a decimal number into r0. Skips whatever comes before it, and one byte after it.
read_number:
        push r1
        push r2
.skip:  call .digit
        jt r2 .skip
        set r0 r1
.more:  call .digit
        jt r2 .done
        mult r0 r0 10
        add r0 r0 r1
        jmp .more
.done:  pop r2
        pop r1
        ret
.digit: in r1                   ; r1 = the digit's value, r2 = 1 if it is no digit
        add r1 r1 -'0'
        gt r2 r1 9
        ret
