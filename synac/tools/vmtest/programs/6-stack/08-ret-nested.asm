; ret: goes back from nested calls, the last first
        out "[test: "
        call outer
        out "c]\n"
        halt
outer:  call inner
        out "b"
        ret
inner:  out "a"
        ret
