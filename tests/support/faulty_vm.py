"""A small VM, with mistakes and habits that can be switched on.

    python faulty_vm.py [MISTAKE_OR_HABIT ...] PROGRAM

Each is an edit to the VM's source. A mistake also has the subject that `synac vmtest`
has to name first. A habit fails no test, but may get the note that `NOTED` gives.
"""

import sys

SOURCE = """
import os
CR = chr(13)

def run(image, read_line, write, steps):
    words = [image[i] | image[i + 1] << 8 for i in range(0, len(image), 2)]
    memory = words + [0] * (32768 - len(words))
    registers, stack, pending, pc, seen = [0] * 8, [], [], 0, {}
    sizes = [1, 3, 2, 2, 4, 4, 2, 3, 3, 4, 4, 4, 4, 4, 3, 3, 3, 2, 1, 2, 2, 1]

    def val(word):
        return registers[word - 32768] if word >= 32768 else word

    def put(word, value):
        registers[word - 32768] = value

    steps = iter(steps)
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
                pending = [c for c in pending if c != CR]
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
    "32767-nonzero": (
        "literals",
        "32768] if word",
        "32768] if word > 32767 else 9 if word + 1",
    ),
    "32767-wide": (
        "literals",
        "32768] if word",
        "32768] if word > 32767 else 65535 if word + 1",
    ),
    "seven-registers": ("registers", "[0] * 8", "[0] * 7"),
    "big-endian": (
        "start",
        "image[i] | image[i + 1] << 8",
        "image[i] << 8 | image[i+1]",
    ),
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
    "code-in-file": ("code", "here, pc =", "assert pc < len(words); here, pc ="),
    "fetch-4-words": ("code", FETCH, "memory[pc : pc + 4]"),
    # Words above 32767, and bytes that are not text.
    "rmem-masks": ("rmem", "memory[val(b)]", "memory[val(b)] % 32768"),
    "rmem-resolves": ("rmem", "memory[val(b)]", "val(memory[val(b)])"),
    "wmem-masks": (
        "wmem",
        "memory[val(a)] = val(b)",
        "memory[val(a)] = val(b) % 32768",
    ),
    "wmem-resolves": (
        "wmem",
        "op == 16: ",
        "op == 16 and memory[val(a)] > 32767: put(memory[val(a)], val(b))\n"
        "\telif op == 16: ",
    ),
    "text-mode": (
        "data",
        "    words = [",
        "    image = image.replace(b'\\r\\n', b'\\n') + bytes(image.count(b'\\r\\n'))\n"
        "    words = [",
    ),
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
    "jmp-1": (
        "jmp",
        "op == 6: pc = val(a)",
        "op == 6: pc = pc if val(a) == 1 else val(a)",
    ),
    "all-1": (
        "jmp",
        "here, pc =",
        "assert pc != 1 or not registers[1] + memory[len(words) - 1]; here, pc =",
    ),
    "tail-call": ("call", "stack.append(pc);", "memory[pc] == 18 or stack.append(pc);"),
    "call-next": ("call", "stack.append(pc);", "val(a) == pc or stack.append(pc);"),
    "ret-itself": ("ret", "pc = stack.pop()", "pc = stack.pop(); pc += pc == here"),
    "late-size": (
        "wmem",
        "memory[val(a)] = val(b)",
        "memory[val(a)] = val(b); pc = here + sizes[memory[here] % 22]",
    ),
    "mod-equal": (
        "mod",
        "val(b) % val(c)",
        "val(b) % val(c) if val(b) != val(c) else val(b)",
    ),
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
    "stays-open": (
        "halt",
        "pass  # end",
        "raise TimeoutError",
    ),
    "unflushed": (
        "halt",
        "pass  # start",
        "held, flush = [], write; write = lambda c: held.append(c) or len(held) < 4096"
        " or (flush(''.join(held)), held.clear())",
    ),
    "dump-each": ("start", "here, pc =", "write(f'{pc} '); here, pc ="),
    "waits": ("start", "pass  # start", "if read_line() != 'run\\n': return"),
    "walkthrough": ("in", "pass  # start", "pending = list('look\\n' * 99)"),
    "no-rmem": ("rmem", "put(a, memory[val(b)])", "pass"),
    "no-wmem": ("wmem", "memory[val(a)] = val(b)", "pass"),
    "out-by-line": ("start", "chr(val(a))", "chr(val(a)) + '\\n'"),
}
HABITS = {
    "banner": ("pass  # start", "write('[ my VM ] <<< v1 >>>\\n'); pass  # start"),
    "prompt": ("pending = list(", "write('>> '); pending = list("),
    "dump": ("pass  # end", "write(f'halted {registers} {stack[:9]}\\n'); pass  # end"),
    "crlf": ("chr(val(a))", "chr(val(a)).replace('\\n', '\\r\\n')"),
    "status": ("pass  # end", "raise SystemExit(3)"),
    "spin": (
        "if not pending: return",
        "if next(steps, None) is None: raise TimeoutError",
    ),
    "crash": ("if not pending: return", "assert pending"),
    # The specification does not say what these hold at the start.
    "junk-registers": ("[0] * 8", "[*range(41, 49)]"),
    "junk-memory": ("words + [0] *", "words + [77] *"),
    "keeps-cr": ("[c for c in pending if c != CR]", "pending"),
    "eof-goes-on": ("if not pending: return", "pending = pending or ['\\xff']"),
    "ret-crash": ("if not stack: break", "assert stack"),
    "halt-crash": ("if op == 0: break", "if op == 0: raise SystemError('halt')"),
    "saves": (
        "pass  # start",
        "assert not os.path.exists('save.dat'); open('save.dat', 'w').close()",
    ),
}
NOTED = {
    "spin": "end-of-input",
    "crash": "end-of-input",
    "eof-goes-on": "end-of-input",
    "junk-registers": "zero-registers",
    "junk-memory": "zero-memory",
    "keeps-cr": "carriage-return",
    "ret-crash": "ret-cleanly",
    "halt-crash": "halt-cleanly",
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
