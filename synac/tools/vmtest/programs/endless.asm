; This prints without end. It is long, in case the VM has no `jmp` yet.
start:  out "[test: Hello]\n"
        .space 32000, 19
        jmp start
