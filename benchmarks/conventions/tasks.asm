; Two coroutines that keep each other's address in a word of memory.
        set r0 20000
loop:   call switch
        add r1 r1 r2
        call switch
        mult r1 r1 r2
        add r0 r0 -1
        jt r0 loop
        out r1
        halt
switch: pop r6
        rmem r7 other
        wmem other r6
        jmp r7
numbers:
        add r3 r3 1
        set r2 r3
        call switch
        and r4 r3 3
        jt r4 numbers
        mult r2 r3 r3
        call switch
        jmp numbers
other:  .word numbers
