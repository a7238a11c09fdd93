; set: copies the value of another register, or of the same one
        set r0 'a'
        set r7 r0
        set r0 'b'
        set r0 r0
        out "[test: "
        out r7
        out r0
        out "]\n"
        halt
