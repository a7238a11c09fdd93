; out: prints characters, from a binary of little-endian words
        out "[test: Hello]\n"
        halt
