; A Brainfuck compiler. It reads a program up to "!", writes machine code, and runs that.
; In the generated code, r1 points into the tape and r0 is scratch.
CODE = 2000
TAPE = 20000

main:   set r2 CODE             ; where the next word of code goes
.next:  in r0
        eq r3 r0 '!'
        jt r3 .run
        set r4 templates
.find:  rmem r3 r4
        jf r3 .next             ; any other character is a comment
        eq r3 r3 r0
        add r4 r4 1
        jt r3 .found
        rmem r3 r4
        add r4 r4 r3
        add r4 r4 1
        jmp .find
.found: call paste
        eq r3 r0 '['
        jf r3 .close
        push r2
.close: eq r3 r0 ']'
        jf r3 .next
        pop r5                  ; the two brackets jump to just after each other
        add r3 r2 -1
        wmem r3 r5
        add r3 r5 -1
        wmem r3 r2
        jmp .next
.run:   wmem r2 18              ; ret
        set r1 TAPE
        call CODE
        halt

; Append the counted template at r4 to the code.
paste:  rmem r5 r4
.word:  add r4 r4 1
        rmem r3 r4
        wmem r2 r3
        add r2 r2 1
        add r5 r5 -1
        jt r5 .word
        ret

templates:
        .word '>', 4, 9, r1, r1, 1
        .word '<', 4, 9, r1, r1, -1
        .word '+', 14, 15, r0, r1, 9, r0, r0, 1, 12, r0, r0, 255, 16, r1, r0
        .word '-', 14, 15, r0, r1, 9, r0, r0, 255, 12, r0, r0, 255, 16, r1, r0
        .word '.', 5, 15, r0, r1, 19, r0
        .word '[', 6, 15, r0, r1, 8, r0, 0
        .word ']', 6, 15, r0, r1, 7, r0, 0
        .word 0
