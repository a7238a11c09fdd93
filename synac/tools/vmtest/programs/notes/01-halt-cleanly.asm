; halt: the VM seems to crash where it should stop
        out "[test: before]\n"
        halt
