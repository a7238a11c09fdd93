; Most tests end with this. A test that falls into it has passed.
right:  out "[test: right]\n"
        halt
wrong:  out "[test: wrong]\n"
        halt
