; out: text with no newline after it is printed too
        out "[test: unfinished]"
        halt
