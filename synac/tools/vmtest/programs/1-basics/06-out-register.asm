; out: prints the value of a register, which `set` has filled
        ; Either of these is enough.
        add r1 'A' 0
        set r1 'A'
        out "[test: "
        out r1
        out "]\n"
        halt
