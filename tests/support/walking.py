"""Random loops over memory, their near misses, and states to run them from.

Each variable is a register or a word of memory. `p` and `q` are pointers, `n` counts or
is a limit, `v` is a value to store or to look for, `sum` adds up, and `w` holds a word.
"""

from itertools import count

NAMES = "p", "q", "n", "v", "sum", "w"
STRIDES = [1, 1, 1, 1, -1, -1, -1, 2, -2, 3]
FIRST_CELL = 2
WORDS = [0, 0, 0, 1, 7, 300, 32767, 32768, 32768 + 7, 65535]
HELPERS = """
is_zero: jf r6 .yes
         set r6 0
         ret
.yes:    set r6 1
         ret
fetch:   rmem r6 r6
         ret
"""


class Walking:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        share = self.pick([0, 0, 0.3, 1])
        self.cells = {name for name in NAMES if random.random() < share}
        self.strides = {"p": self.pick(STRIDES)}
        self.strides["q"] = self.pick([self.strides["p"]] * 3 + [self.pick(STRIDES)])
        self.lines, self.numbers = [], count()

    def program(self):
        kinds = [self.fill, self.copy, self.scan, self.compare, self.add_up]
        kinds += [self.scan, self.show, self.swap, self.other]
        parts = self.random.choices(kinds, k=self.pick([1, 1, 2, 2, 3]))
        if self.random.random() < 0.75 or not {self.scan, self.compare} & {*parts}:
            parts.append(self.limit)
        parts += [self.step_p, self.step_q]
        if self.random.random() < 0.15:  # a word that one trip loads for the next
            parts += [lambda: self.put("w", self.word("p")), self.test_w]
        self.random.shuffle(parts)
        for part in parts:
            part()
        cells = [f"{name}: .word 21" for name in NAMES]
        # Scratch registers that are read afterwards have to be exact too.
        end = self.pick(["halt", "set r6 0\nset r7 0\nhalt"])
        lines = ["jmp top", *cells, "top:", *self.lines, "jmp top", "end:", end]
        return "\n".join(lines) + HELPERS

    def state(self, size):
        """Registers, and changes to memory, for a program with so many words."""
        random, pick = self.random, self.pick
        length = pick([0, 1, 5, 17, 30, 40, 100, 150, 333])
        p = pick([5000] * 6 + [32767 - length // 2, 32767, size + length // 2, 3, 0])
        q = pick([9000, 9000, 9000, p, p + 1, p - 1, p + 2, p - 30, p + 30, 32760, 1])
        v = pick(WORDS[:7] * 3 + WORDS)
        stop = (p + length * self.strides["p"]) % 32768
        n = pick([length] * 3 + [stop] * 3 + [stop + 1]) % 32768
        values = [p, q % 32768, n, v, pick(WORDS[:7]), pick([v, 1, 0])]
        if random.random() < 0.1:
            values[random.randrange(6)] += 32768 * (max(values) < 32768)
        memory = {}
        usual = pick([[0], [v], [v % 32768], [1], [5, 9, 300], [5, 9, 40000], WORDS])
        odd = {length: pick([v, 0, *WORDS]), random.randrange(400): pick(WORDS)}
        row = [odd.get(k, pick(usual)) for k in range(400)]
        for start, stride in (values[1], self.strides["q"]), (p, self.strides["p"]):
            for k, word in enumerate(row):
                if (address := (start + k * stride) % 32768) >= size:
                    memory[address] = word
            row[random.randrange(400)] ^= pick([1, 32768])
        memory.update(enumerate(values, FIRST_CELL))
        return [*values, 0, 0], memory

    def emit(self, *lines):
        self.lines += lines

    def get(self, name, scratch="r6"):
        if name not in self.cells:
            return f"r{NAMES.index(name)}"
        self.emit(f"rmem {scratch} {name}")
        return scratch

    def put(self, name, value):
        verb = f"wmem {name}" if name in self.cells else f"set r{NAMES.index(name)}"
        self.emit(f"{verb} {value}")

    def address(self, pointer, scratch):
        value = self.get(pointer, scratch)
        if offset := self.pick([0] * 5 + [1, -1, 2]):
            self.emit(f"add {scratch} {value} {offset}")
        return scratch if offset else value

    def word(self, pointer, scratch="r6"):
        address = self.address(pointer, scratch)
        if scratch == "r6" and self.random.random() < 0.2:
            self.emit(f"set r6 {address}", "call fetch")
        else:
            self.emit(f"rmem {scratch} {address}")
        if self.random.random() < 0.15:
            self.emit(self.pick([f"add {scratch} {scratch} {k}" for k in (0, 0, -7)]))
        return scratch

    def operand(self, scratch):
        literal = self.pick([0, 0, 1, 7, 300])
        return self.get("v", scratch) if self.random.randint(0, 1) else literal

    def leave_on(self, flag, usual):
        """Mostly the `usual` jump, and perhaps through a flag that branches set."""
        is_true = (usual == "jt") != (self.random.random() < 0.1)
        if self.random.random() < 0.3:
            self.emit(f"set r6 {flag}", "call is_zero")
            flag, is_true = "r6", not is_true
        self.emit(f"{'jt' if is_true else 'jf'} {flag} end")

    def add(self, name, amount):
        self.emit(f"add r6 {self.get(name)} {amount}")
        self.put(name, "r6")

    def step_p(self):
        is_variable = self.random.random() < 0.1
        self.add("p", self.get("v", "r7") if is_variable else self.strides["p"])

    def step_q(self):
        self.add("q", self.strides["q"])

    def limit(self):
        kind = self.pick(["count", "equal", "order"])
        if kind == "count":
            self.leave_on(self.get("n"), "jf")
            self.add("n", -1)
            return
        sides = self.get("p"), self.get("n", "r7")
        low, high = sides if self.strides["p"] > 0 else sides[::-1]
        self.emit(f"{'eq' if kind == 'equal' else 'gt'} r6 {high} {low}")
        self.leave_on("r6", "jt" if kind == "equal" else "jf")

    def fill(self):
        value = self.get(self.pick("np")) if self.random.random() < 0.2 else None
        value = value or self.operand("r6")
        self.emit(f"wmem {self.address(self.pick('pq'), 'r7')} {value}")

    def copy(self):
        value = self.word("p")
        if self.random.randint(0, 1):
            self.put("w", value)
        self.emit(f"wmem {self.address(self.pick('qqqp'), 'r7')} {value}")

    def swap(self):
        self.put("w", self.word("p"))
        value = self.word("q")
        self.emit(f"wmem {self.get('p', 'r7')} {value}")
        self.emit(f"wmem {self.get('q', 'r7')} {self.get('w')}")

    def scan(self):
        self.test(self.word(self.pick("ppq")))

    def test_w(self):
        self.test(self.get("w"))

    def test(self, word):
        if kind := self.pick([None, "eq", "eq", "gt"]):
            sides = self.random.sample([word, self.operand("r7")], 2)
            self.emit(f"{kind} r6 {sides[0]} {sides[1]}")
        self.leave_on("r6" if kind else word, self.pick(["jt", "jf"]))

    def compare(self):
        self.word("p")
        self.word("q", "r7")
        if self.random.randint(0, 2):
            self.emit("eq r6 r6 r7")
            self.leave_on("r6", "jf")
        else:
            self.emit("mult r7 r7 -1", "add r6 r6 r7")
            self.leave_on("r6", "jt")

    def add_up(self):
        self.word(self.pick("ppq"), "r7")
        self.emit(*self.pick([[], [], ["mult r7 r7 3"], ["not r7 r7"]]))
        self.add("sum", "r7")

    def show(self):
        self.emit(f"out {self.word('p')}")

    def other(self):
        """What no idiom covers."""
        word, label = self.word("p", "r7"), f"skip{next(self.numbers)}"
        match self.random.randrange(4):
            case 0:
                self.emit(f"jf {word} {label}")
                self.add("sum", 1)
                self.emit(f"{label}:")
            case 1:
                self.emit(f"or r6 {self.get('sum')} {word}")
                self.put("sum", "r6")
            case 2:
                self.add("w", self.get("sum", "r7"))
            case 3:
                self.emit("and r7 r7 7", "rmem r7 r7")
                self.add("sum", "r7")
