; in: goes on to the next line of input, even an empty one
; input: "a\n\nb\n"
        in r0
        in r1
        in r2
        in r3
        in r4
        out "[test: "
        out r0
        out r1
        out r2
        out r3
        out r4
        out "]\n"
        halt
