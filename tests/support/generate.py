"""Random programs with enough structure to run a while and tempt the optimizer."""

from itertools import count

EDGES = [0, 1, 2, 3, 7, 10, 255, 256, 16383, 16384, 32766, 32767]
WIDE = [32768, 32769, 32775, 32776, 40000, 65535]
BINARY = ["add", "add", "mult", "and", "or", "eq", "gt"]


class Generator:
    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        self.lines, self.data = [], []
        self.numbers = count()
        self.sites = []  # labels of three-operand instructions, which may be rewritten
        self.labels = []  # of statements in the routine in hand
        self.callable = []
        # Few registers make for more collisions, and each program has its own vices.
        self.registers = random.sample(range(8), random.randint(2, 6))
        common = [self.arithmetic] * 3 + [self.branch, self.loop, self.call, self.saved]
        rare = [self.idiom, self.memory, self.wide, self.io, self.table, self.goto]
        rare += [
            self.unbalanced,
            self.patch,
            self.hidden_patch,
            self.bounded,
            self.risky,
            self.guarded,
            self.text,
            self.changing,
            self.changing,
            self.convention,
            self.convention,
        ]
        self.kinds = common + 2 * random.sample(rare, random.randint(2, 6))

    def program(self):
        self.emit("jmp main")
        for _ in range(self.random.randint(0, 4)):
            self.pick([self.routine, self.routine, self.recursion])()
        self.emit("main:")
        for register in self.registers:
            self.pick([self.wide, self.constant, self.constant])(f"r{register}")
        self.emit("push 1", "push 2", "push 3")
        self.sequence(0, 3, 6)
        self.pick([self.loop, self.io])(0)
        self.emit("halt")
        cells = ", ".join(str(self.pick(EDGES)) for _ in range(8))
        self.emit(f"cells: .word {cells}", f"wides: .word {', '.join(map(str, WIDE))}")
        return "\n".join(self.lines + self.data) + "\n"

    def emit(self, *lines):
        self.lines += lines

    def label(self):
        return f"L{next(self.numbers)}"

    def register(self):
        return f"r{self.pick(self.registers)}"

    def literal(self):
        return self.pick([self.pick(EDGES)] * 2 + [self.random.randint(0, 32767)])

    def value(self):
        return self.pick([self.register, self.register, self.literal])()

    def sequence(self, depth, least=1, most=3):
        for _ in range(self.random.randint(least, most)):
            self.labels.append(label := self.label())
            self.emit(f"{label}:")
            (self.pick(self.kinds) if depth < 3 else self.arithmetic)(depth + 1)

    def constant(self, register):
        self.emit(f"set {register} {self.literal()}")

    def wide(self, register):
        register = register if isinstance(register, str) else self.register()
        self.emit(f"rmem {register} wides+{self.random.randrange(len(WIDE))}")

    def arithmetic(self, depth):
        a, b, c = self.register(), self.value(), self.value()
        self.sites.append(site := self.label())
        self.emit(f"{site}: {self.pick(BINARY)} {a} {b} {c}")
        extra = [f"not {a} {c}", f"set {self.register()} {b}", f"mod {a} {b} 7", "noop"]
        self.emit(*self.random.sample(extra, self.random.randint(0, 1)))

    def idiom(self, depth):
        a, b, t, u = self.register(), self.value(), self.register(), self.register()
        self.emit(*self.pick([
            [f"and {t} {a} {b}", f"not {t} {t}", f"or {a} {a} {b}", f"and {a} {a} {t}"],
            [f"not {t} {b}", f"and {t} {t} {a}", f"not {u} {a}",
             f"and {u} {u} {b}", f"or {a} {t} {u}"],
            [f"mult {t} {b} 32767", f"add {a} {a} {t}"],
            [f"not {t} {b}", f"add {t} {t} 1", f"add {a} {t} {a}"],
            [f"add {t} {a} {self.literal()}", f"add {t} {t} {self.literal()}"],
            [f"add {t} {a} {b}", f"{self.pick(BINARY)} {t} {t} {self.value()}"],
            [f"eq {t} {a} {b}", f"eq {t} {t} 0"],
        ]))  # fmt: skip

    def bounded(self, depth):
        """Arithmetic whose range the compiler can know, right at the limits."""
        a, t, skip, limit = (
            self.register(),
            self.register(),
            self.label(),
            self.literal(),
        )
        self.emit(*self.pick([
            [f"gt {t} {a} {limit}", f"jt {t} {skip}"],
            [f"gt {t} {limit} {a}", f"{self.pick(['jt', 'jf'])} {t} {skip}"],
            [f"and {a} {a} {limit}"],
            [f"and {a} {a} 255", f"jf {a} {skip}"],
        ]))  # fmt: skip
        near = self.pick([32767 - limit, -limit, limit, 32767]) + self.pick(
            [-1, 0, 0, 1]
        )
        name = self.pick(["add", "add", "gt", "eq", "and", "mod"])
        self.emit(f"{name} {t} {a} {near % 32768 or 1}", f"out {t}", f"{skip}:")

    def branch(self, depth):
        flag, other, end = self.register(), self.label(), self.label()
        if self.random.randint(0, 3):
            self.emit(f"{self.pick(['eq', 'gt'])} {flag} {self.value()} {self.value()}")
        self.emit(f"{self.pick(['jt', 'jf'])} {flag} {other}")
        self.sequence(depth, 0)
        self.emit(f"jmp {end}", f"{other}:")
        self.sequence(depth, 0, 2)
        self.emit(f"{end}:")

    def loop(self, depth):
        top, out, cell, r = self.label(), self.label(), self.label(), self.register()
        times, style = self.random.randint(1, 4), self.random.randrange(5)
        self.data.append(f"{cell}: .word 21")
        limit = self.pick([times, 40, 1000, 32767, 0])  # of a loop that counts up
        first = times if style < 3 else limit - times
        self.emit(f"wmem {cell} {times}", f"set {r} {first}", f"{top}:")
        self.emit(*[f"push {r}"] * (style > 1))
        self.sequence(depth)
        if not self.random.randint(0, 3):  # leave early, perhaps to an outer loop
            self.emit(f"jf {self.register()} {self.pick([out, *self.labels[-6:]])}")
        if style >= 3:
            t = self.pick([f"r{n}" for n in self.registers if f"r{n}" != r])
            tests = [(f"eq {t} {r} {limit}", "jf"), (f"gt {t} {limit} {r}", "jt")]
            test, jump = self.pick([*tests, (f"gt {t} {r} {limit - 1}", "jf")])
            self.emit(
                f"pop {r}", f"add {r} {r} 1", test, f"{jump} {t} {top}", f"{out}:"
            )
            return
        self.emit(f"pop {r}" if style == 2 else f"rmem {r} {cell}", f"add {r} {r} -1")
        self.emit(f"wmem {cell} {r}", f"jt {r} {top}", f"{out}:")

    def goto(self, depth):
        """A jump back into anything, a few times only."""
        cell, skip, r = self.label(), self.label(), self.register()
        self.data.append(f"{cell}: .word {self.random.randint(1, 3)}")
        self.emit(f"rmem {r} {cell}", f"jf {r} {skip}", f"add {r} {r} -1")
        self.emit(f"wmem {cell} {r}", f"jmp {self.pick(self.labels)}", f"{skip}:")

    def table(self, depth):
        table, end, r = self.label(), self.label(), self.register()
        cases = [self.label() for _ in range(self.pick([2, 3, 8]))]
        self.data.append(f"{table}: .word {', '.join(cases)}")
        self.emit(f"mod {r} {self.value()} {len(cases)}", f"add {r} {r} {table}")
        self.emit(f"rmem {r} {r}", *self.pick([[f"jmp {r}"], [f"push {r}", "ret"]]))
        for case in cases:
            self.emit(f"{case}:")
            self.sequence(depth + 1, 1, 1)
            self.emit(self.pick([f"jmp {end}", f"jmp {end}", "noop"]))
        self.emit(f"{end}:")

    def saved(self, depth):
        registers = [self.register() for _ in range(self.pick([1, 1, 2, 2, 3, 3, 42]))]
        self.emit(*(f"push {r}" for r in registers))
        self.sequence(depth)
        self.emit(*(f"pop {r}" for r in registers[:: self.pick([-1, -1, 1])]))

    def unbalanced(self, depth):
        self.emit(self.pick([f"push {self.value()}"] * 2 + [f"pop {self.register()}"]))

    def memory(self, depth):
        for _ in range(self.random.randint(1, 4)):
            place = f"cells+{self.random.randrange(2)}"
            if self.random.randint(0, 1):
                r = self.register()
                self.emit(f"and {r} {self.value()} 1", f"add {r} {r} cells")
                place = r
            load, store = (
                f"rmem {self.register()} {place}",
                f"wmem {place} {self.value()}",
            )
            self.emit(self.pick([load, store]))

    def risky(self, depth):
        a, b = self.register(), self.value()
        self.emit(self.pick([f"mod {a} {a} {b}", f"rmem {a} {b}", f"wmem {a} {b}"]))

    def guarded(self, depth):
        """The same, behind a test that keeps it from faulting."""
        a, b, t, skip = self.register(), self.register(), self.register(), self.label()
        self.emit(*self.pick([
            [f"jf {b} {skip}", f"mod {t} {self.value()} {b}"],
            [f"jf {b} {skip}", f"mod {t} 100 {b}", f"rmem {t} {t}"],
            [f"gt {t} {b} 32767", f"jt {t} {skip}", f"rmem {t} {b}"],
        ]), f"add {a} {a} {t}", f"{skip}:")  # fmt: skip

    def text(self, depth):
        """A loop that prints a stretch of memory, counting in one of several ways."""
        if len(self.registers) < 3:
            return
        p, n, t = (f"r{r}" for r in self.random.sample(self.registers, 3))
        top, out, length = self.label(), self.label(), self.random.randint(0, 12)
        first = self.pick([3, "cells", 32755, 32760])
        self.emit(f"or {p} {first} 0", f"or {n} {length} 0", f"jt {t} {top}_")
        self.emit(f"add {n} {n} 1", f"{top}_:")
        show, step = [f"rmem {t} {p}", f"out {t}"], f"add {p} {p} 1"
        self.emit(*self.pick([
            [f"{top}: jf {n} {out}", step, *show, f"add {n} {n} -1", f"jmp {top}"],
            [f"add {n} {n} {p}", f"{top}: eq {t} {p} {n}", f"jt {t} {out}", *show, step,
             f"jmp {top}"],
            [f"add {n} {n} {p}", f"{top}:", *show, step, f"gt {t} {n} {p}",
             f"jt {t} {top}"],
            [f"set {p} 0", f"{top}: gt {t} {p} {n}", f"jt {t} {out}",
             f"add {t} {p} {first}", f"rmem {t} {t}", f"out {t}", step, f"jmp {top}"],
        ]), f"{out}:")  # fmt: skip

    def io(self, depth):
        self.emit(self.pick([f"in {self.register()}", f"out {self.value()}"]))

    def patch(self, depth, hidden=False):
        """Rewrite an earlier instruction, or the very next one."""
        ahead, r = self.label(), self.register()
        site, offset = self.pick([*self.sites, ahead]), self.random.randrange(4)
        register_word = f"words+{self.pick(self.registers)}"
        if offset == 0:
            value = self.pick([4, 5, 9, 10, 12, 13])
        elif offset == 1 or not self.random.randint(0, 3):
            self.emit(
                f"rmem {(value := r)} {self.pick([register_word] * 9 + ['wides+3'])}"
            )
        else:
            value = self.value()
        place = f"{site}+{offset}"
        if hidden:  # through a pointer that analysis cannot follow
            cell = self.label()
            self.data.append(f"{cell}: .word {place}")
            place = self.pick([f"r{n}" for n in self.registers if f"r{n}" != r])
            self.emit(f"rmem {place} {cell}")
        self.emit(f"wmem {place} {value}", f"{ahead}: add {r} {r} {self.value()}")
        if not any(line.startswith("words:") for line in self.data):
            self.data.append("words: .word r0, r1, r2, r3, r4, r5, r6, r7")

    def changing(self, depth):
        """A hot loop over code that it swaps, hooks or patches, every so many trips."""
        top, skip, trips, place = (self.label() for _ in range(4))
        a, b = (f"r{n}" for n in self.random.sample(self.registers, 2))
        versions = [self.label() for _ in range(self.random.randint(2, 3))]
        size, period = self.pick([1, 4, 9]), self.pick([1, 2, 7])
        for version in versions:
            self.data += [f"{version}:", *self.overlay(size), ".space 9, 21"]
        self.data += [f"{trips}: .word 0", f"{place}_: .word {', '.join(versions)}"]
        self.emit(f"wmem {trips} {self.random.randint(15, 40) // depth}", f"{top}:")
        self.emit(f"push {a}", f"push {b}", f"rmem {a} {trips}")
        self.emit(
            f"mod {b} {a} {period}", f"jt {b} {skip}", f"mod {a} {a} {len(versions)}"
        )
        self.emit(f"add {a} {a} {place}_", f"rmem {a} {a}")
        for offset in range(size):
            self.emit(f"rmem {b} {a}", f"add {a} {a} 1")
            if self.random.randint(0, 2):
                self.emit(f"wmem {place}+{offset} {b}")
            else:  # through a register
                self.emit(f"push {a}", f"or {a} {place}+{offset} 0")
                self.emit(f"wmem {a} {b}", f"pop {a}")
        self.emit(f"{skip}: pop {b}", f"pop {a}")
        first = [f"{place}: add {a} {b} 21", "noop", f"mult {b} {a} 3", "noop"]
        if self.random.randint(0, 1):
            self.emit(*first)
        else:
            self.emit(f"call {place}")
            self.data += [*first, "ret"]
        self.sequence(depth + 1, 0, 1)
        self.emit(f"rmem {a} {trips}", f"add {a} {a} -1", f"wmem {trips} {a}")
        self.emit(f"jt {a} {top}")

    def overlay(self, size):
        """Code to copy over the start of `add a b 21; noop; mult b a 3`."""
        a, b, c = self.register(), self.value(), self.value()
        if size == 1:
            return [f".word {self.pick([1, 4, 5, 9, 10, 11, 12, 13, 14])}"]
        four = [[f"{self.pick(BINARY)} {a} {b} {c}"]] * 3 + [
            [f"rmem {a} cells", "noop"]
        ]
        four += [[f"push {b}", f"pop {a}"], [f"out {b}", f"out {c}"], [f"not {a} {b}"]]
        more = self.overlay(4) if size > 4 and self.random.randint(0, 1) else []
        return self.pick(four) + more

    def convention(self, depth):
        """A call whose return address is treated as data."""
        name, other, cell = self.label(), self.label(), self.label()
        a, b = (f"r{n}" for n in self.random.sample(self.registers, 2))
        self.data.append(f"{cell}: .word {name}")
        back = self.pick([f"jmp {a}", f"push {a}\nret"])
        long = [f"add {b} {b} {self.value()}"] * self.pick([0, 0, 90])
        call, before, after = self.pick([
            (f"push {self.value()}\ncall {name}\npop {b}",  # stack arguments
             f"pop {a}\npop {b}\npush {a}", f"pop {a}\npush {b}\n{back}"),
            (f"push {self.value()}\ncall {name}",  # the address is kept in memory
             f"pop {a}\nwmem {cell} {a}\npop {b}", f"rmem {a} {cell}\n{back}"),
            (f"call {name}\n.word {self.literal()}",  # data after the call
             f"pop {a}\nrmem {b} {a}\nadd {a} {a} 1\npush {a}", f"pop {a}\n{back}"),
            (f"call {name}",  # a helper that returns for its caller
             f"call {other}",
             f"ret\n{other}: jt {a} {other}_\npop {b}\n{other}_: ret"),
            (f"push {other}\npush {name}\npush {name}\nret\n{other}:", "", "ret"),
            (f"call {name}_",  # a coroutine
             f"call {name}_",
             f"jmp {name}\n{name}_: pop {a}\nrmem {b} {cell}\n"
             f"wmem {cell} {a}\njmp {b}"),
        ])  # fmt: skip
        self.emit(call)
        outside, labels = self.lines, self.labels
        self.lines, self.labels = [f"{name}:", before, *long], []
        self.sequence(depth + 1, 0, 2)
        self.data += [*self.lines, after]
        self.lines, self.labels = outside, labels

    def hidden_patch(self, depth):
        self.patch(depth, hidden=True)

    def call(self, depth):
        if not self.callable:
            return
        name, argument = self.pick(self.callable)
        if argument:
            self.emit(f"set {argument} {self.pick([0, 1, 2, 3, 4, 6])}")
        free = [f"r{n}" for n in self.registers if f"r{n}" != argument]
        if self.random.randint(0, 2):
            self.emit(f"call {name}")
            return
        r, skip = self.pick(free), self.label()
        other = self.pick([n for n, a in self.callable if a in (None, argument)])
        self.emit(f"set {r} {name}", f"jf {self.register()} {skip}", f"set {r} {other}")
        hide = [f"or {r} {r} 0"] * self.random.randint(0, 1)  # from the analysis
        self.emit(*hide, f"{skip}: call {r}")

    def routine(self):
        self.labels = []
        name, r = self.label(), self.register()
        self.emit(f"{name}:")
        self.sequence(self.pick([1, 2]), 0)
        self.emit(*self.pick([["ret"]] * 6 + [
            [f"pop {r}", f"push {self.value()}", f"push {r}", "ret"],
            [f"pop {r}", f"out {r}", f"jmp {r}"],
            [f"pop {r}", f"push {name}_", "ret", f"{name}_: push {r}", "ret"],
        ]))  # fmt: skip
        self.callable.append((name, None))
        self.labels = []

    def recursion(self):
        """One routine, or two that call each other. Most are pure."""
        names = [self.label() for _ in range(self.pick([1, 1, 2]))]
        n, usual = self.register(), self.kinds
        self.kinds = [
            self.arithmetic,
            self.arithmetic,
            self.branch,
            self.saved,
            self.idiom,
            self.guarded,
        ]
        self.kinds += self.pick(
            [[]] * 3 + [[self.memory], [self.io], [self.peek], [self.call], usual]
        )
        for name in names:
            self.labels, base = [], self.label()
            self.emit(f"{name}: jf {n} {base}")
            for _ in range(self.random.randint(1, 2)):
                self.emit(f"push {n}")
                self.sequence(2, 0, self.random.randint(0, 1))
                self.emit(f"pop {n}", f"push {n}", f"add {n} {n} -1")
                self.emit(f"call {self.pick(names)}", f"pop {n}")
            tail_call = [f"add {n} {n} -1", f"jmp {self.pick(names)}"]
            scratch = [f"set {self.register()} {self.pick([0, 1, n])}", "ret"]
            self.emit(*self.pick([["ret"], ["noop"], tail_call, scratch]), f"{base}:")
            self.sequence(2, 0, 1)
            self.emit("ret")
        self.kinds, self.labels = usual, []
        self.callable += [(name, n) for name in names] * 2

    def peek(self, depth):
        """Look under the routine's own part of the stack, or at a variable."""
        a, b = self.register(), self.register()
        below = [f"pop {a}", f"pop {b}", f"push {b}", f"push {a}"]
        self.emit(*self.pick([below, [f"rmem {a} cells"]]))


def generate(random):
    return Generator(random).program()
