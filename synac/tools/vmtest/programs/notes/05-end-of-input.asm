; in: the VM does not stop cleanly at the end of input
; hint: That matters when input comes from a file or a pipe, or after Ctrl-D.
; input: "\n"
        in r0
        out "[test: before]\n"
        in r0
        out "[test: after]\n"
        halt
