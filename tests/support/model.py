"""The machine of docs/machine.md, written plainly and sharing no code with synac."""

SIZES = [0, 2, 1, 1, 3, 3, 1, 2, 2, 3, 3, 3, 3, 3, 2, 2, 2, 1, 0, 1, 1, 0]
WRITERS = {1, 3, 4, 5, 9, 10, 11, 12, 13, 14, 15, 20}
ARITHMETIC = {
    1: lambda b: b,
    4: lambda b, c: int(b == c),
    5: lambda b, c: int(b > c),
    9: lambda b, c: (b + c) % 32768,
    10: lambda b, c: (b * c) % 32768,
    11: lambda b, c: b % c,
    12: lambda b, c: b & c,
    13: lambda b, c: b | c,
    14: lambda b: ~b & 32767,
}


class Model:
    def __init__(self, words):
        self.memory = words + [0] * (32768 - len(words))
        self.registers, self.stack, self.pc = [0] * 8, [], 0
        self.input = []
        self.steps = 0

    def run(self, data, budget):
        """The output, and how it ends: halt, input, fault, or None at the budget."""
        self.input += data
        output = bytearray()
        for _ in range(budget):
            try:
                ending = self.step(output)
            except (IndexError, ZeroDivisionError):
                ending = "fault"
            if ending:
                return bytes(output), ending
            self.steps += 1
        return bytes(output), None

    def step(self, output):
        opcode = self.memory[self.pc]
        words = [self.memory[self.pc + 1 + i] for i in range(SIZES[opcode])]
        values = [w if w < 32768 else self.registers[w - 32768] for w in words]
        after = self.pc + 1 + len(words)
        if opcode in WRITERS and words[0] < 32768:
            return "fault"
        if opcode == 0 or (opcode == 18 and not self.stack):
            return "halt"
        if opcode == 20 and not self.input:
            return "input"
        if opcode in WRITERS:
            self.registers[words[0] - 32768] = self.result(opcode, values[1:])
        elif opcode == 2:
            self.stack.append(values[0])
        elif opcode == 6 or (opcode in (7, 8) and bool(values[0]) == (opcode == 7)):
            after = values[-1]
        elif opcode == 16:
            self.memory[values[0]] = values[1]
        elif opcode == 17:
            self.stack.append(after)
            after = values[0]
        elif opcode == 18:
            after = self.stack.pop()
        elif opcode == 19:
            output.append(values[0] % 256)
        self.pc = after
        return None

    def result(self, opcode, values):
        if opcode == 3:
            return self.stack.pop()
        if opcode == 15:
            return self.memory[values[0]]
        return self.input.pop(0) if opcode == 20 else ARITHMETIC[opcode](*values)
