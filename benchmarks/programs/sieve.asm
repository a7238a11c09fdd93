; The sieve of Eratosthenes: counts the primes below LIMIT, as many times as input says.

LIMIT = 16000
FLAGS = 4096

main:   call read_number
        set r7 r0
.round: set r1 0
.clear: add r2 r1 FLAGS
        wmem r2 1
        add r1 r1 1
        gt r2 LIMIT r1
        jt r2 .clear
        set r0 0
        set r1 2
.test:  add r2 r1 FLAGS
        rmem r2 r2
        jf r2 .next
        add r0 r0 1
        add r3 r1 r1
.cross: gt r2 LIMIT r3
        jf r2 .next
        add r2 r3 FLAGS
        wmem r2 0
        add r3 r3 r1
        jmp .cross
.next:  add r1 r1 1
        gt r2 LIMIT r1
        jt r2 .test
        add r7 r7 -1
        jt r7 .round
        call print_number
        halt

        .include "../../examples/numbers.asm"
