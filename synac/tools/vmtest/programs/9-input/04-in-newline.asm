; in: a line of input ends with 10 alone
; input: "a\nb\n"
        in r1
        in r1
        eq r2 r1 10
        jf r2 wrong
        in r1
        in r3
        eq r2 r1 'b'
        jf r2 wrong
        .include "../verdict.asm"
