; A jump table of 60 cases.
        set r0 30000
loop:   mult r3 r0 7
        mod r3 r3 60
        add r3 r3 table
        rmem r3 r3
        jmp r3
next:   add r0 r0 -1
        jt r0 loop
        out r1
        halt
c0:     add r1 r1 1
        jmp next
c1:     mult r1 r1 5
        jmp next
c2:     add r2 r2 r1
        jmp next
c3:     or r1 r1 4
        jmp next
c4:     add r1 r1 r2
        jmp next
c5:     add r1 r1 6
        jmp next
c6:     mult r1 r1 15
        jmp next
c7:     add r2 r2 r1
        jmp next
c8:     or r1 r1 9
        jmp next
c9:     add r1 r1 r2
        jmp next
c10:    add r1 r1 11
        jmp next
c11:    mult r1 r1 25
        jmp next
c12:    add r2 r2 r1
        jmp next
c13:    or r1 r1 14
        jmp next
c14:    add r1 r1 r2
        jmp next
c15:    add r1 r1 16
        jmp next
c16:    mult r1 r1 35
        jmp next
c17:    add r2 r2 r1
        jmp next
c18:    or r1 r1 19
        jmp next
c19:    add r1 r1 r2
        jmp next
c20:    add r1 r1 21
        jmp next
c21:    mult r1 r1 45
        jmp next
c22:    add r2 r2 r1
        jmp next
c23:    or r1 r1 24
        jmp next
c24:    add r1 r1 r2
        jmp next
c25:    add r1 r1 26
        jmp next
c26:    mult r1 r1 55
        jmp next
c27:    add r2 r2 r1
        jmp next
c28:    or r1 r1 29
        jmp next
c29:    add r1 r1 r2
        jmp next
c30:    add r1 r1 31
        jmp next
c31:    mult r1 r1 65
        jmp next
c32:    add r2 r2 r1
        jmp next
c33:    or r1 r1 34
        jmp next
c34:    add r1 r1 r2
        jmp next
c35:    add r1 r1 36
        jmp next
c36:    mult r1 r1 75
        jmp next
c37:    add r2 r2 r1
        jmp next
c38:    or r1 r1 39
        jmp next
c39:    add r1 r1 r2
        jmp next
c40:    add r1 r1 41
        jmp next
c41:    mult r1 r1 85
        jmp next
c42:    add r2 r2 r1
        jmp next
c43:    or r1 r1 44
        jmp next
c44:    add r1 r1 r2
        jmp next
c45:    add r1 r1 46
        jmp next
c46:    mult r1 r1 95
        jmp next
c47:    add r2 r2 r1
        jmp next
c48:    or r1 r1 49
        jmp next
c49:    add r1 r1 r2
        jmp next
c50:    add r1 r1 51
        jmp next
c51:    mult r1 r1 105
        jmp next
c52:    add r2 r2 r1
        jmp next
c53:    or r1 r1 54
        jmp next
c54:    add r1 r1 r2
        jmp next
c55:    add r1 r1 56
        jmp next
c56:    mult r1 r1 115
        jmp next
c57:    add r2 r2 r1
        jmp next
c58:    or r1 r1 59
        jmp next
c59:    add r1 r1 r2
        jmp next
table:
        .word c0, c1, c2, c3, c4, c5, c6, c7, c8, c9
        .word c10, c11, c12, c13, c14, c15, c16, c17, c18, c19
        .word c20, c21, c22, c23, c24, c25, c26, c27, c28, c29
        .word c30, c31, c32, c33, c34, c35, c36, c37, c38, c39
        .word c40, c41, c42, c43, c44, c45, c46, c47, c48, c49
        .word c50, c51, c52, c53, c54, c55, c56, c57, c58, c59
