"""A small VM, with mistakes and habits that can be switched on.

    python faulty_vm.py [MISTAKE_OR_HABIT ...] PROGRAM

Each is an edit to the VM's source. A mistake also has the subject that `synac vmtest`
has to name first.
"""

import sys

SOURCE = """
def run(image, read_line, write, steps):
    words = [image[i] | image[i + 1] << 8 for i in range(0, len(image), 2)]
    memory = words + [0] * (32768 - len(words))
    registers, stack, pending, pc, seen = [0] * 8, [], [], 0, {}
    sizes = [1, 3, 2, 2, 4, 4, 2, 3, 3, 4, 4, 4, 4, 4, 3, 3, 3, 2, 1, 2, 2, 1]

    def val(word):
        return registers[word - 32768] if word >= 32768 else word

    def put(word, value):
        registers[word - 32768] = value

    pass  # start
    for _ in steps:
        op, a, b, c = (memory[pc : pc + 4] + [0, 0, 0])[:4]
        here, pc = pc, pc + sizes[op]
        if op == 0: break
        elif op == 1: put(a, val(b))
        elif op == 2: stack.append(val(a))
        elif op == 3: put(a, stack.pop())
        elif op == 4: put(a, int(val(b) == val(c)))
        elif op == 5: put(a, int(val(b) > val(c)))
        elif op == 6: pc = val(a)
        elif op == 7: pc = val(b) if val(a) else pc
        elif op == 8: pc = val(b) if not val(a) else pc
        elif op == 9: put(a, (val(b) + val(c)) % 32768)
        elif op == 10: put(a, (val(b) * val(c)) % 32768)
        elif op == 11: put(a, val(b) % val(c))
        elif op == 12: put(a, val(b) & val(c))
        elif op == 13: put(a, val(b) | val(c))
        elif op == 14: put(a, ~val(b) & 32767)
        elif op == 15: put(a, memory[val(b)])
        elif op == 16: memory[val(a)] = val(b)
        elif op == 17: stack.append(pc); pc = val(a)
        elif op == 18:
            if not stack: break
            pc = stack.pop()
        elif op == 19: write(chr(val(a)))
        elif op == 20:
            while not pending:
                pending = list(read_line())
                if not pending: return
            put(a, ord(pending.pop(0)))
    else:
        raise TimeoutError
    pass  # end
"""
FETCH = "(memory[pc : pc + 4] + [0, 0, 0])[:4]"
ADD, MULT = "(val(b) + val(c)) % 32768", "(val(b) * val(c)) % 32768"
MISTAKES = {
    # A wrap at the wrong number.
    "add-65536": ("add", ADD, "(val(b) + val(c)) % 65536"),
    "add-32767": ("add", ADD, "(val(b) + val(c)) % 32767"),
    "add-above-32768": ("add", ADD, "(s := val(b) + val(c)) - 32768 * (s > 32768)"),
    "mult-unwrapped": ("mult", MULT, "val(b) * val(c)"),
    "mult-32767": ("mult", MULT, "(val(b) * val(c)) % 32767"),
    "both-65536": ("add", "% 32768", "% 65536"),
    "not-16-bits": ("not", "~val(b) & 32767", "~val(b) & 65535"),
    "not-negative": ("not", "~val(b) & 32767", "~val(b)"),
    "or-32767": ("or", "val(b) | val(c)", "(val(b) | val(c)) % 32767"),
    "byte-registers": ("registers", "32768] = value", "32768] = value & 255"),
    "gt-signed": ("gt", "val(b) > val(c)", "val(b) ^ 16384 > val(c) ^ 16384"),
    "eq-low-bytes": ("eq", "val(b) == val(c)", "val(b) & 255 == val(c) & 255"),
    "eq-is": ("eq", "val(b) == val(c)", "val(b) is val(c)"),
    # The boundary between literals and registers.
    "r0-literal": ("registers", "word >= 32768", "word > 32768"),
    "r7-literal": ("registers", "word >= 32768", "32768 <= word < 32775"),
    "32767-register": ("literals", "word >= 32768", "word >= 32767"),
    "seven-registers": ("registers", "[0] * 8", "[0] * 7"),
    "big-endian": ("out", "image[i] | image[i + 1] << 8", "image[i] << 8 | image[i+1]"),
    # A destination that is also a source.
    "add-in-steps": ("add", f"put(a, {ADD})", f"put(a, val(b)); b = a; put(a, {ADD})"),
    "mod-in-steps": ("mod", "op == 11: ", "op == 11: put(a, val(b)); b = a; "),
    "eq-clears-first": ("eq", "op == 4: ", "op == 4: put(a, 0); "),
    "rmem-clears-first": ("rmem", "op == 15: ", "op == 15: put(a, 0); "),
    "all-clear-first": (
        "add",
        "if op == 0:",
        "8 < op < 16 and put(a, 0)\n\tif not op:",
    ),
    # A register where only literals were tried.
    "set-literal": ("set", "op == 1: put(a, val(b))", "op == 1: put(a, b)"),
    "out-literal": ("out", "chr(val(a))", "chr(a)"),
    "jmp-literal": ("jmp", "op == 6: pc = val(a)", "op == 6: pc = a"),
    "jt-literal": ("jt", "val(b) if val(a)", "b if val(a)"),
    "jf-literal": ("jf", "val(b) if not val(a)", "b if not val(a)"),
    "call-literal": ("call", "; pc = val(a)", "; pc = a"),
    "push-literal": ("push", "append(val(a))", "append(a)"),
    "and-literal": ("and", "val(b) & val(c)", "val(b) & c"),
    "rmem-literal": ("rmem", "memory[val(b)]", "memory[b]"),
    "wmem-literal": ("wmem", "memory[val(a)] = val(b)", "memory[val(a)] = b"),
    # Memory or a stack that is too small.
    "memory-32767": ("memory", "(32768 - len(words))", "(32767 - len(words))"),
    "memory-of-program": ("memory", "(32768 - len(words))", "0"),
    "half-loaded": ("memory", "len(image), 2", "min(len(image), 32768), 2"),
    "stack-256": ("stack", "append(val(a))", "append(val(a)); del stack[:-256]"),
    "stack-65536": ("stack", "op == 2: ", "op == 2: assert len(stack) < 65536; "),
    # Code that is decoded only once.
    "cached": ("code", FETCH, f"seen.setdefault(pc, {FETCH})"),
    "cached-opcode": ("code", "here, pc =", "op = seen.setdefault(pc, op); here, pc ="),
    "code-apart": ("code", FETCH, "(words[pc : pc + 4] + [0, 0, 0])[:4]"),
    "predecoded": ("data", "pass  # start", "assert 999 not in words"),
    # Input that is taken by the line.
    "first-of-line": ("in", "pending.pop(0)))", "pending[0])); pending = []"),
    "newline-dropped": ("in", "list(read_line())", "list(read_line().rstrip('\\n'))"),
    "stripped": ("in", "list(read_line())", "list(read_line().strip() + '\\n')"),
    "lower-case": ("in", "list(read_line())", "list(read_line().lower())"),
    "backwards": ("in", "pending.pop(0)", "pending.pop()"),
    "short-buffer": ("in", "list(read_line())", "list(read_line()[:255])"),
    # A special value.
    "jmp-0": ("jmp", "op == 6: pc = val(a)", "op == 6: pc = val(a) or pc"),
    "call-0": ("call", "; pc = val(a)", "; pc = val(a) or pc"),
    "ret-0": ("ret", "if not stack:", "if not stack or not stack[-1]:"),
    "all-0": ("jmp", "here, pc =", "assert pc or not seen; seen = 1; here, pc ="),
    "wmem-0": ("wmem", "memory[val(a)] = val(b)", "memory[val(a) or -1] = val(b)"),
    "pop-0": ("pop", "put(a, stack.pop())", "put(a, stack.pop() or stack.pop())"),
    "pop-empty": ("pop", "put(a, stack.pop())", "put(a, stack.pop() if stack else 0)"),
    "ret-empty": ("ret", "if not stack: break", "if not stack: continue"),
    "jt-only-1": ("jt", "if val(a) else", "if val(a) == 1 else"),
    "jf-unless-1": ("jf", "if not val(a) else", "if val(a) != 1 else"),
    # The wrong operation.
    "halt-goes-on": ("halt", "if op == 0: break", "if op == 0 and here > 200: break"),
    "noop-two-words": ("noop", "2, 2, 1]", "2, 2, 2]"),
    "jmp-one-off": ("jmp", "op == 6: pc = val(a)", "op == 6: pc = val(a) + 1"),
    "gt-or-equal": ("gt", "val(b) > val(c)", "val(b) >= val(c)"),
    "mod-swapped": ("mod", "val(b) % val(c)", "val(c) % val(b)"),
    "and-logical": ("and", "val(b) & val(c)", "val(b) and val(c)"),
    "or-exclusive": ("or", "val(b) | val(c)", "val(b) ^ val(c)"),
    "queue": ("pop", "put(a, stack.pop())", "put(a, stack.pop(0))"),
    "pop-peeks": ("pop", "put(a, stack.pop())", "put(a, stack[-1])"),
    "call-pushes-itself": ("call", "append(pc)", "append(here)"),
    "ret-peeks": ("ret", "pc = stack.pop()", "pc = stack[-1]"),
    "wmem-swapped": ("wmem", "memory[val(a)] = val(b)", "memory[val(b)] = val(a)"),
    "out-by-line": ("out", "chr(val(a))", "chr(val(a)) + '\\n'"),
}
HABITS = {
    "banner": ("pass  # start", "write('[ my VM ] <<< v1 >>>\\n'); pass  # start"),
    "prompt": ("pending = list(", "write('>> '); pending = list("),
    "dump": ("pass  # end", "write(f'halted {registers} {stack[:9]}\\n'); pass  # end"),
    "crlf": ("chr(val(a))", "chr(val(a)).replace('\\n', '\\r\\n')"),
    "status": ("pass  # end", "raise SystemExit(3)"),
    "spin": ("if not pending: return", "pass"),
    "crash": ("if not pending: return", "assert pending"),
    # The specification does not say what these hold at the start.
    "junk-registers": ("[0] * 8", "[*range(41, 49)]"),
    "junk-memory": ("words + [0] *", "words + [77] *"),
}


def vm(*switches):
    source = SOURCE
    for name in switches:
        old, new = (MISTAKES | HABITS)[name][-2:]
        assert old in source, name
        source = source.replace(old, new.replace("\t", " " * 8))
    exec(source, namespace := {})
    return namespace["run"]


if __name__ == "__main__":
    *switches, path = sys.argv[1:]
    with open(path, "rb") as file:
        vm(*switches)(file.read(), sys.stdin.readline, sys.stdout.write, range(1 << 62))
