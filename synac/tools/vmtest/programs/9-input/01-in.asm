; in: reads a line one character at a time, with its newline
; hint: A VM that plays a built-in walkthrough, or that needs a terminal, fails here too.
; input: "ab\n"
        in r0
        in r1
        in r7
        out "[test: "
        out r0
        out r1
        out r7
        out "]\n"
        halt
