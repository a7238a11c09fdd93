; noop: does nothing, and is one word long
        out "[test: a"
        noop
        out "b"
        noop
        noop
        out "c]\n"
        halt
