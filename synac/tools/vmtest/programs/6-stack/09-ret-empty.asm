; ret: halts if the stack is empty
        out "[test: before]\n"
        ret
        out "[test: after]\n"
        halt
