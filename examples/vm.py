"""A plain Synacor VM, such as anybody might write: python vm.py PROGRAM"""

import struct
import sys

SIZES = [1, 3, 2, 2, 4, 4, 2, 3, 3, 4, 4, 4, 4, 4, 3, 3, 3, 2, 1, 2, 2, 1]

with open(sys.argv[1], "rb") as file:
    memory = list(struct.unpack("<32768H", file.read().ljust(65536, b"\0")))
registers, stack, pc = [0] * 8, [], 0
sys.stdin.reconfigure(newline=None)  # so that a line may end in CRLF
results = {
    1: lambda b: b,
    3: stack.pop,
    4: lambda b, c: int(b == c),
    5: lambda b, c: int(b > c),
    9: lambda b, c: (b + c) % 32768,
    10: lambda b, c: b * c % 32768,
    11: lambda b, c: b % c,
    12: lambda b, c: b & c,
    13: lambda b, c: b | c,
    14: lambda b: ~b & 32767,
    15: lambda b: memory[b],
    20: lambda: ord(sys.stdin.read(1) or sys.exit()),
}

while (opcode := memory[pc]) != 0:
    operands = memory[pc + 1 : pc + SIZES[opcode]]
    values = [registers[word - 32768] if word > 32767 else word for word in operands]
    pc += SIZES[opcode]
    if opcode in results:
        registers[operands[0] - 32768] = results[opcode](*values[1:])
    elif opcode == 2:
        stack.append(values[0])
    elif opcode == 6 or (opcode == 7 and values[0]) or (opcode == 8 and not values[0]):
        pc = values[-1]
    elif opcode == 16:
        memory[values[0]] = values[1]
    elif opcode == 17:
        stack.append(pc)
        pc = values[0]
    elif opcode == 18:
        pc = stack.pop() if stack else sys.exit()
    elif opcode == 19:
        print(chr(values[0]), end="")
