; Decrypts its own code, and then runs it. Compiled as it is, the payload is only data, and is
; interpreted until it is hot. With --preboot it is compiled, and `disasm --preboot` lists it.

SEED = 1234

main:   set r0 payload
        set r1 SEED
        rmem r5 wide_bit        ; no literal can be this large
.word:  mult r1 r1 25173        ; the next key
        add r1 r1 13849
        rmem r2 r0
        and r4 r2 r5            ; `not` would lose the top bit, which marks a register
        and r3 r2 r1            ; r2 = r2 xor the key
        not r3 r3
        or r2 r2 r1
        and r2 r2 r3
        or r2 r2 r4
        wmem r0 r2
        add r0 r0 1
        eq r3 r0 end
        jf r3 .word
        jmp payload

wide_bit:
        .word 32768

; This code, with the low 15 bits of each word xored with the next key:
;
;           out "Unpacked. Say something: "
;   .echo:  in r0
;           out r0
;           eq r1 r0 '\n'
;           jf r1 .echo
;           halt
        .org 100
payload:
        .word 13248, 12669, 22642, 12320,  7148,  8116, 19006,  4459, 12920, 27075
        .word  2090, 17261, 17156, 19161, 32406,  8742, 23056, 16182, 22786, 19102
        .word 17212,   743,   974,  6171,  2696,  4585, 11002, 10070, 31828, 10207
        .word 14886, 21469,  9248, 16741, 24018, 14667, 20044,  6608,   414, 13186
        .word  1752, 11753, 20874, 24456,  6500, 14587, 14838,  6424,  4720, 14040
        .word 26213, 64414, 15772, 58516, 17209, 58203, 42747, 15738, 31809, 60503
        .word  6705, 32140
end:
