"""Random programs that a decompiler should show as ordinary functions."""

from support.generate import Generator


class Balanced(Generator):
    """Its routines are stack-balanced, and nothing writes to code."""

    def __init__(self, random):
        super().__init__(random)
        others = [self.idiom, self.memory, self.io, self.bounded, self.counted]
        self.kinds = [self.arithmetic, self.branch, self.call, self.call, self.saved]
        self.kinds += [self.either, self.counted, self.wide, *others]

    def either(self, depth):
        """Tests that lead to the same few places, as `and` and `or` do."""
        places = [self.label() for _ in range(3)]
        for _ in range(self.random.randint(2, 4)):
            self.sequence(3, 0, self.random.randint(0, 1))
            self.emit(
                f"{self.pick(['jt', 'jf'])} {self.register()} {self.pick(places)}"
            )
        for place in places:
            self.sequence(depth, 0, 1)
            self.emit(self.pick(["noop", f"jmp {places[-1]}"]), f"{place}:")

    def counted(self, depth):
        """A loop with its test at either end, and perhaps other ways out and round."""
        top, step, early, out = (self.label() for _ in range(4))
        r, t = (f"r{n}" for n in self.random.sample(self.registers, 2))
        limit, stride = self.pick([3, 5, 32767, 0]), self.pick([1, 1, -1])
        first = (limit - stride * self.random.randint(1, 4)) % 32768
        self.emit(
            self.pick(
                [f"set {r} {first}"] * 3
                + [f"and {r} {r} 3\nadd {r} {r} {first - 3 * (stride > 0)}"]
            )
        )
        order = f"{limit} {r}" if stride > 0 else f"{r} {limit}"
        test = self.pick(
            [(f"eq {t} {r} {limit}", "jt", "jf"), (f"gt {t} {order}", "jf", "jt")]
        )
        at_top = self.random.randint(0, 1)
        self.emit(f"{top}:", *[test[0], f"{test[1]} {t} {out}"] * at_top, f"push {r}")
        self.sequence(depth, 0, 2)
        self.emit(f"pop {r}")
        for _ in range(self.random.randint(0, 2)):
            self.emit(f"jf {t} {self.pick([step, early, out])}", f"out {self.value()}")
        self.emit(f"{step}: add {r} {r} {stride}")
        self.emit(*[f"jmp {top}"] if at_top else [test[0], f"{test[2]} {t} {top}"])
        self.emit(f"jmp {out}", f"{early}: out {self.value()}", f"{out}:")

    def routine(self):
        self.emit(f"{(name := self.label())}:")
        self.sequence(1)
        tails = [f"jmp {other}" for other, argument in self.callable if not argument]
        self.emit(self.pick(["ret"] * 4 + tails))
        self.callable.append((name, None))

    def peek(self, depth):
        self.emit(f"rmem {self.register()} cells")

    loop = counted
