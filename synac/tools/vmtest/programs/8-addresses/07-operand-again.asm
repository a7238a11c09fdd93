; code: an instruction that has run is decoded again, once `wmem` has modified its operand
        out "[test: "
        call show
        wmem show + 1, 'b'
        call show
        out "]\n"
        halt
show:   out 'a'
        ret
