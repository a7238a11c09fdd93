; out: prints a space, a newline and punctuation as they are
        out "[test: a b\n!%'0?@Z\\~]\n"
        halt
