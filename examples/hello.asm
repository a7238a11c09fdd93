; The smallest useful program.

        out "Hello, world!\n"
        halt
