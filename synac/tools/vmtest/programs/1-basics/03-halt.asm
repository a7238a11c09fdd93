; halt: stops the machine
        out "[test: before]\n"
        halt
        out "[test: after]\n"
        halt
