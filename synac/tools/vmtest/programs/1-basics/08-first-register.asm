; registers: the operand 32768 is the register r0, and not a literal
        set r0 'a'
        out "[test: "
        out r0
        out "]\n"
        halt
