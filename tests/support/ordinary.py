"""Random programs as compilers and people write them, aimed at the decompiler.

Their values come from input, so that nothing folds. None rewrites its code or has a
wide word, and so few should need replay.
"""

from support.balanced import Balanced
from support.generate import Generator


class Ordinary(Balanced):
    def __init__(self, random):
        super().__init__(random)
        own = [self.digits, self.record, self.data_call, self.downwards, self.nested]
        own += [self.slots, self.switch, self.local, self.division, self.argument]
        self.kinds = [kind for kind in self.kinds if kind != self.wide]
        self.kinds += [self.typed, self.shown] * 2 + 2 * random.sample(own, 4)

    def wide(self, register):
        self.emit(f"in {register}")

    constant = wide

    def program(self):
        lines = super().program().split("\n")
        return "\n".join(line for line in lines if not line.startswith("wides:"))

    def two(self):
        return (f"r{n}" for n in self.random.sample(self.registers, 2))

    def typed(self, depth):
        self.emit(f"in {self.register()}")

    def shown(self, depth):
        self.emit(*(f"out r{n}" for n in self.registers))

    def aside(self, *lines):
        """Code that stands apart, after the main program."""
        self.data += lines

    def argument(self, depth):
        name, (a, b) = self.label(), self.two()
        self.emit(f"push {self.value()}", f"call {name}", f"pop {self.register()}")
        back = self.pick([f"jmp {a}", f"push {a}\nret"])
        self.aside(f"{name}: pop {a}", f"pop {b}", f"add {b} {b} 3", f"push {b}", back)

    def digits(self, depth):
        """It pushes in one loop and pops in another, among other uses of the stack."""
        name, (n, t) = self.label(), self.two()
        on_stack, marked, saves = (self.random.randint(0, 1) for _ in range(3))
        self.emit(*[f"push {self.value()}"] * on_stack, f"call {name}")
        self.aside(f"{name}: jmp {name}_a", f"{name}_n: .word 0", f"{name}_a:")
        self.aside(*[f"pop {t}", f"pop {n}", f"push {t}"] * on_stack)
        self.aside(*[f"push {t}"] * saves, f"wmem {name}_n 0", *["push 0"] * marked)
        self.aside(f"and {n} {n} 3", f"add {n} {n} 1", f"{name}_up: push {n}")
        self.aside(f"rmem {t} {name}_n", f"add {t} {t} 1", f"wmem {name}_n {t}")
        self.aside(f"add {n} {n} -1", f"jt {n} {name}_up", f"{name}_down: pop {n}")
        self.aside(*[f"jf {n} {name}_end"] * marked)
        if self.random.randint(0, 1):
            self.aside(f"push {n}", f"call {name}_next", f"pop {n}")
        self.aside(f"out {n}", f"rmem {t} {name}_n", f"add {t} {t} -1")
        self.aside(f"wmem {name}_n {t}", f"jt {1 if marked else t} {name}_down")
        self.aside(f"{name}_end:", *[f"pop {t}"] * saves, "ret")
        self.aside(f"{name}_next: pop {t}", f"pop {n}", f"add {n} {n} 1", f"push {n}")
        self.aside(f"jmp {t}")

    def record(self, depth):
        """A routine's address is put in a record, and is called from there."""
        name, (p, f) = self.label(), self.two()
        field, takes = self.random.randint(0, 3), self.random.randint(0, 1)
        self.emit(f"set {f} {name}_a", f"jt {self.register()} {name}_go")
        self.emit(f"set {f} {name}_b", f"{name}_go: rmem {p} {name}_p")
        self.emit(f"add {p} {p} {field}", f"wmem {p} {f}")
        self.emit(*[f"push {self.value()}"] * takes, f"rmem {p} {name}_p")
        self.emit(f"add {p} {p} {field}", f"rmem {p} {p}", f"call {p}")
        self.aside(f"{name}_p: .word {name}_r", f"{name}_r: .word 99, 99, 99, 99")
        for each in "ab":
            self.aside(
                f"{name}_{each}:", *[f"pop {p}", f"pop {f}", f"push {p}"] * takes
            )
            tails = [f"jmp {name}_b"] if each == "a" and not takes else []
            self.aside(f"out '{each}'", f"add {f} {f} 5", self.pick(["ret", *tails]))

    def data_call(self, depth):
        name, (a, b) = self.label(), self.two()
        self.emit(f"call {name}", f"{name}_d: .word {self.literal()}")
        self.aside(f"{name}: pop {a}", *[f"wmem {name}_d {b}"] * self.pick([0, 0, 1]))
        self.aside(f"rmem {b} {a}", f"out {b}", f"add {a} {a} 1", f"jmp {a}")

    def downwards(self, depth):
        name, (a, b) = self.label(), self.two()
        self.emit(f"wmem {name} 7", f"and {a} {a} 1")
        self.emit(*self.pick([
            [f"not {a} {a}", f"add {a} {a} {name}+2"],
            [f"mult {a} {a} 32767", f"add {a} {a} {name}+1"],
        ]))  # fmt: skip
        self.emit(f"wmem {a} {b}", f"rmem {b} {name}", f"out {b}")
        self.aside("ret", f"{name}: .word 99, 99", "ret")

    def nested(self, depth):
        if len(self.registers) < 4:
            return
        name = self.label()
        i, j, k, total = (f"r{n}" for n in self.random.sample(self.registers, 4))
        self.emit(f"and {i} {i} 7", f"add {i} {i} 1", f"and {k} {k} 7")
        self.emit(
            f"{name}: set {j} {self.pick([k, i])}", f"{name}_in: jf {j} {name}_on"
        )
        self.emit(f"add {total} {total} {self.pick([1, i, j, k])}", f"add {j} {j} -1")
        self.emit(f"jmp {name}_in", f"{name}_on: add {i} {i} -1", f"jt {i} {name}")

    def slots(self, depth):
        name, r, mask = self.label(), self.register(), self.pick([1, 3])
        self.emit(f"and {r} {r} {mask}", f"mult {r} {r} 2", f"add {r} {r} {name}")
        self.emit(f"jmp {r}", f"{name}:", *(f"jmp {name}_{n}" for n in range(mask + 1)))
        self.emit(*(f"{name}_{n}: out {n}" for n in range(mask + 1)))

    def switch(self, depth):
        name, (r, t) = self.label(), self.two()
        self.emit(f"and {r} {r} 1023", f"gt {t} {r} 2", f"jt {t} {name}_2")
        self.emit(f"add {r} {r} {name}", f"rmem {r} {r}", f"jmp {r}")
        self.emit(*(f"{name}_{n}: out {n}" for n in range(3)))
        self.aside(f"{name}: .word {name}_1, {name}_0, {name}_2")

    def local(self, depth):
        name = self.label()
        self.emit(f"jmp {name}_", f"{name}: .word {self.pick([0, 21])}", f"{name}_:")
        self.emit(f"wmem {name} {self.value()}")
        self.sequence(depth + 1, 0, 1)
        self.emit(f"rmem {self.register()} {name}")

    def division(self, depth):
        """It may fault, perhaps with a result that nothing uses, or only later."""
        a, b = self.two()
        self.emit(f"mod {a} {self.value()} {b}", f"out {self.literal()}")
        self.emit(self.pick([f"out {a}", f"set {a} 1", "noop"]))


class Tricky(Generator):
    """The same, among all that the general programs do."""

    def __init__(self, random):
        super().__init__(random)
        self.kinds += [self.typed, self.shown, self.escaping, self.endless]
        own = "digits record data_call downwards nested slots switch local division"
        self.kinds += [getattr(self, name) for name in random.sample(own.split(), 3)]

    two, typed, shown, aside = (
        Ordinary.two,
        Ordinary.typed,
        Ordinary.shown,
        Ordinary.aside,
    )
    digits, record, data_call = Ordinary.digits, Ordinary.record, Ordinary.data_call
    downwards, nested, slots = Ordinary.downwards, Ordinary.nested, Ordinary.slots
    switch, local, division = Ordinary.switch, Ordinary.local, Ordinary.division

    def escaping(self, depth):
        """A pointer that input makes, which may reach code or a variable."""
        a, b = self.two()
        self.emit(f"in {a}", f"mult {a} {a} {self.pick([1, 1, 2, 3])}")
        self.emit(
            self.pick([f"rmem {b} {a}\nrmem {b} {b}", f"wmem {a} {b}", f"call {a}"])
        )

    def endless(self, depth):
        """A loop that only counts, whose result nothing uses."""
        name, (a, b) = self.label(), self.two()
        self.emit(f"push {b}", f"set {a} 32760", f"{name}: add {a} {a} 1")
        self.emit(f"pop {b}", f"push {b}", f"{self.pick(['eq', 'gt'])} {b} {a} {b}")
        self.emit(f"jf {b} {name}", f"pop {b}", f"set {a} 0")


GENERATORS = Generator, Balanced, Ordinary, Tricky
