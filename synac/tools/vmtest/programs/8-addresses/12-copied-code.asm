; wmem: writes all 16 bits of a word, so that code can be copied
; topic: code
        set r1 'b'
        rmem r0 model + 1
        wmem copy + 1, r0
        out "[test: "
copy:   out 'a'
        out "]\n"
        halt
model:  out r1
