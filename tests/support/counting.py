"""Random counting loops and recursions, and their near misses.

r0 to r4 and a few words are the variables. r5 points at one of those words, and r6 and
r7 are scratch. Tests run each program from many states, so little is known in advance.
"""

from itertools import count

VALUES = [0, 0, 1, 1, 2, 3, 5, 7, 12, 40, 99, 300, 16383, 16384, 32700, 32766, 32767]
STEPS = [1, 1, 1, -1, -1, -1, 2, -2, 3, 6, -37, 1024, 16384]
CELLS = ["a", "b", "c"]


class Counting:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.lines, self.routines, self.numbers = [], [], count()
        self.places = [f"r{n}" for n in range(5)]
        self.places += self.pick([[], [], CELLS, [*CELLS, "pointer"]])

    def program(self):
        self.pick([self.loop, self.loop, self.recursion])(0)
        cells = [f"{cell}: .word 21" for cell in CELLS]  # which decode as code
        lines = ["jmp main", *cells, "main:", *self.lines, "halt", *self.routines]
        return "\n".join(lines)

    def emit(self, *lines):
        self.lines += lines

    def label(self):
        return f"L{next(self.numbers)}"

    def value(self):
        return self.pick([self.pick(self.places), self.pick(VALUES)])

    def read(self, place, scratch):
        if place not in (*CELLS, "pointer"):
            return place
        self.emit(f"rmem {scratch} {'r5' if place == 'pointer' else place}")
        return scratch

    def assign(self, name, place, *values):
        operands = " ".join(map(str, map(self.read, values, ["r6", "r7"])))
        if place in (*CELLS, "pointer"):
            address = "r5" if place == "pointer" else place
            self.emit(f"{name} r6 {operands}", f"wmem {address} r6")
        else:
            self.emit(f"{name} {place} {operands}")

    def update(self, counter):
        x = self.pick([place for place in self.places if place != counter])
        y = self.pick([counter, self.value(), self.value()])
        for statement in self.pick(
            [
                *[[("add", x, x, y)]] * 6,
                [("set", x, y)],
                [("not", x, y)],
                [("mult", x, x, y)],
                [("mult", x, x, self.value()), ("add", x, x, y)],
                [("mult", "r7", y, y), ("add", x, "r7", x)],
                [(self.pick(["and", "or", "gt", "eq"]), x, self.value(), y)],
                [("mod", x, y, 7)],
            ]
        ):
            self.assign(*statement)

    def guarded(self, counter):
        """A division or a load that would fault, but for the test before it."""
        x = self.pick([place for place in self.places if place != counter])
        risky, skip = self.pick([counter, *self.places]), self.label()
        other = self.read(self.value(), "r7")
        word = self.read(risky, "r6")
        load = self.pick(["noop", "rmem r7 r7"])
        self.emit(*self.pick([
            [f"jf {word} {skip}", f"mod r7 {other} {word}", load],
            [f"jf {word} {skip}", f"mod r7 {other} {word}", f"mult r7 r7 {word}"],
            [f"add r6 {word} -1", f"jf r6 {skip}", f"mod r7 {other} r6", load],
            [f"gt r7 {word} 32767", f"jt r7 {skip}", f"rmem r7 {word}"],
            [f"gt r7 {word} 32767", f"jt r7 {skip}", f"or r7 {word} 1", "rmem r7 r7"],
        ]))  # fmt: skip
        self.assign(*self.pick([("set", x, "r7"), ("add", x, x, "r7")]))
        self.emit(f"{skip}:")

    def test(self, counter):
        """Something about the counter, as a register that is tested."""
        sides = self.random.sample([counter, self.value()], 2)
        match self.random.randrange(7):
            case 0 | 1:
                return self.read(counter, "r6")
            case 2:
                self.assign("and", "r6", counter, 16384)
            case 3:
                left, right = map(self.read, sides, ["r6", "r7"])
                self.emit(
                    f"eq r4 {left} {right}", f"gt r6 {left} {right}", "or r6 r6 r4"
                )
            case kind:
                self.assign("eq" if kind == 4 else "gt", "r6", *sides)
        return "r6"

    def jump_if(self, counter, label):
        tested = self.test(counter)
        usual = "jf" if tested == counter else "jt"
        self.emit(f"{self.pick([usual, 'jt', 'jf'])} {tested} {label}")

    def step(self, counter):
        step = self.pick([self.pick(STEPS)] * 3 + [self.pick(self.places)])
        self.assign("add", counter, counter, step)

    def body(self, counter, depth):
        for _ in range(self.random.randint(0, 3)):
            kinds = ["update"] * 6 + ["branch", "guarded", "guarded"]
            kinds += ["inner", "call"] * (depth < 2)
            match self.pick(kinds):
                case "update":
                    self.update(counter)
                case "guarded":
                    self.guarded(counter)
                case "branch":
                    self.jump_if(
                        self.pick([counter, *self.places]), skip := self.label()
                    )
                    self.update(counter)
                    self.emit(f"{skip}:")
                case "inner":
                    self.loop(depth + 1, counter)
                case "call":
                    self.recursion(depth + 1, counter)

    def counter(self, outer):
        counter = self.pick([place for place in self.places if place != outer])
        if outer:
            self.assign("set", counter, self.pick([self.value(), outer]))
        return counter

    def loop(self, depth, outer=None):
        counter, top, end = self.counter(outer), self.label(), self.label()
        at_top = self.random.randint(0, 1)
        self.emit(f"{top}:")
        if at_top:
            self.jump_if(counter, end)
        self.body(counter, depth)
        self.step(counter)
        if not self.random.randint(0, 4):
            self.jump_if(self.pick(self.places), end)
        self.emit(f"jmp {top}") if at_top else self.jump_if(counter, top)
        self.emit(f"{end}:")

    def recursion(self, depth, outer=None):
        counter, name, base = self.counter(outer), self.label(), self.label()
        self.emit(f"call {name}")
        outside, self.lines = self.lines, [f"{name}:"]
        self.jump_if(counter, base)
        saved = self.random.sample(range(5), self.random.randint(0, 2))
        self.emit(*(f"push r{n}" for n in saved))
        self.body(counter, depth + 1)
        self.step(counter)
        self.emit(f"call {name}", *(f"pop r{n}" for n in reversed(saved)))
        self.body(counter, depth + 1)
        if not self.random.randint(0, 3):  # the test for the base case is its guard
            x = self.pick([place for place in self.places if place != counter])
            self.assign("mod", x, self.value(), counter)
            self.assign(self.pick(["mult", "add"]), x, x, counter)
        self.emit(self.pick(["ret", "ret", "noop"]), f"{base}:")
        self.body(counter, 2)
        self.routines += [*self.lines, "ret"]
        self.lines = outside


def levels(random):
    """A recursion of Ackermann's kind, with its registers for level and count."""
    m, n, k, t = (f"r{r}" for r in random.sample(range(8), 4))
    lowest, pick = random.choice([0, 0, 2]), random.choice
    again = pick(["call f\nret", "jmp f"])
    is_zero = pick(
        [
            f"jf {n} .first",
            f"eq {t} {n} 0\njt {t} .first",
            f"gt {t} {n} 0\njf {t} .first",
        ]
    )
    is_lowest = pick(
        [f"eq {t} {m} {lowest}\njt {t} .base", f"gt {t} {m} {lowest}\njf {t} .base"]
    )
    tests = pick([f"{is_lowest}\n{is_zero}", f"{is_zero}\n{is_lowest}"])
    base = pick(
        [f"add {m} {n} 1", f"add {m} {n} 3", f"add {m} {n} {k}", f"set {m} {n}"]
    )
    source = f"""
            call f
            halt
    f:      {tests}
            push {m}
            add {n} {n} -1
            call f
            set {n} {m}
            pop {m}
            add {m} {m} -1
            {again}
    .first: {is_lowest}
            add {m} {m} -1
            set {n} {pick([k, 1, 2])}
            {again}
    .base:  {base}
            ret
    """
    return source, lowest, int(m[1]), int(n[1])
