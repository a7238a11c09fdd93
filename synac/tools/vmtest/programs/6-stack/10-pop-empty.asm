; pop: an empty stack is an error, so the program goes no further
        pop r1
        out "[test: after]\n"
        halt
