; set: stores a literal in a register
        out "[test: "
        set r1 'a'
        out r1
        set r1 'b'
        out r1
        out "]\n"
        halt
