; in: a CR in the input reaches the program
; hint: The game then understands no line from a Windows console, or from a file with CRLF.
; input: "a\r\n"
        in r0
        in r0
        eq r2 r0 10
        jf r2 wrong
        .include "../verdict.asm"
