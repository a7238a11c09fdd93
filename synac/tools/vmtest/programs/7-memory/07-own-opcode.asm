; wmem: goes on to the next instruction, even if it overwrites its own opcode
        jmp here
here:   wmem here 21
        jmp right
        jmp wrong
        .include "../verdict.asm"
