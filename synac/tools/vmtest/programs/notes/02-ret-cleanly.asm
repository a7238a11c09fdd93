; ret: the VM seems to crash on an empty stack, where it should halt
        out "[test: before]\n"
        ret
