; code: it is decoded as it runs, so `wmem` can modify the next instruction
        out "[test: "
        wmem next + 1, 'b'
next:   out 'a'
        out "]\n"
        halt
