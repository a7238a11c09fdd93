; in: gives the input as it is, with its spaces and capitals
; input: " A b \n"
        in r0
        in r1
        in r2
        in r3
        in r4
        in r5
        out "[test: "
        out r0
        out r1
        out r2
        out r3
        out r4
        out r5
        out "]\n"
        halt
