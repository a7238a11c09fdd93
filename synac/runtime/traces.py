"""Translating recorded code to Python, while the program runs.

A *trace* starts at an address, its *label*, and follows jumps and calls along the paths
that were recorded. It holds back pushes and constants until control leaves it. A *unit*
is one Python function that holds several traces, and jumps between them.

Whatever is rare or fails raises IndexError. That is a *side exit*: the number of the
line tells at which instruction the machine is, and what the trace was holding back.
"""

from __future__ import annotations

from synac.runtime.opcodes import (
    ADD,
    AND,
    CALL,
    EQ,
    GT,
    HALT,
    IN,
    JF,
    JMP,
    JT,
    MOD,
    MULT,
    NOT,
    OR,
    OUT,
    POP,
    PUSH,
    R0,
    RET,
    RMEM,
    SET,
    WMEM,
    operand_text,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    Code = dict[int, list[int]]  # the words of each instruction
    Forms = dict[int, list[list[int]]]  # all the words that each has been seen with
    Edges = dict[int, dict[int, int]]  # how often each was followed by each other
    Value = int | str  # a constant, or the text of an expression
    # An address, the pushes and the constant registers that are held back there, and
    # whether the interpreter has to run the instruction.
    SideExit = tuple[int, tuple[Value, ...], dict[str, int], bool]
    SourceLine = tuple[str, SideExit | None]

MAX_TRACE = 200  # instructions on one path: longer traces jump less, and repeat more
MAX_NESTING = 8  # of branches within the less usual side of a branch
ANY_LITERAL = -1  # in a form, for an operand that is read from memory
EXPRESSIONS = {
    SET: "{}",
    EQ: "1 if {} == {} else 0",
    GT: "1 if {} > {} else 0",
    ADD: "{} + {} & 32767",
    MULT: "{} * {} & 32767",
    MOD: "{} % {}",
    AND: "{} & {}",
    OR: "{} | {}",
    NOT: "~{} & 32767",
    RMEM: "memory[{}]",
}
# A table is much quicker than arithmetic, which has to allocate its results.
STEPS: dict[Value, str] = {1: "plus_one", 32767: "minus_one"}
TESTS = {EQ: ("{} != {}", "{} == {}"), GT: ("{} <= {}", "{} > {}")}  # false, and true


class Unit:
    def __init__(self, code: Code, seen: Forms, edges: Edges) -> None:
        self.code, self.edges = code, edges
        self.forms = {pc: _forms(code[pc], seen.get(pc, [])) for pc in code}
        self.assumed = {  # the words that are taken for granted, and their values
            place: word
            for pc, (first, *others) in self.forms.items()
            for index, (place, word) in enumerate(enumerate(first, pc))
            if word != ANY_LITERAL and all(form[index] == word for form in others)
        }
        self.counts = {pc: sum(edges.get(pc, {}).values()) for pc in code}
        self.headers = self._loop_headers()
        arrivals = [target for pc in code for target in edges.get(pc, ())]
        arrivals.sort()
        self.joins = {a for a, b in zip(arrivals, arrivals[1:]) if a == b}
        self.traces: dict[int, Trace] = {}  # by label
        self.wanted: set[int] = set()  # labels that some trace jumps to
        self.covered: set[int] = set()  # instructions
        self.size = 0  # counts each copy of one

    def add(self, labels: Iterable[int]) -> None:
        """Make traces for these labels and those that they lead to, hottest first."""
        self.wanted.update(labels)
        while wanted := (self.wanted & self.code.keys()) - self.traces.keys():
            label = max(sorted(wanted), key=self.counts.__getitem__)
            self.traces[label] = Trace(self, label)

    def switch(self, labels: list[int], first_case: int = 1) -> list[SourceLine]:
        """Return the traces under tests of `case`, with fewest for the hottest."""
        if len(labels) == 1:
            return self.traces[labels[0]].lines
        weights = [self.counts[label] + 1 for label in labels]
        # A short first branch is quicker in CPython, so it gets a third of the weight.
        cut, below, share = 1, weights[0], sum(weights) / 3
        while below + weights[cut] / 2 < share and cut + 1 < len(labels):
            cut, below = cut + 1, below + weights[cut]
        low = self.switch(labels[:cut], first_case)
        high = self.switch(labels[cut:], first_case + cut)
        test: SourceLine = f"if case < {first_case + cut}:", None
        return [test, *_indented(low), ("else:", None), *_indented(high)]

    def _loop_headers(self) -> set[int]:
        """Find the cycles of direct jumps, by a depth-first search."""
        on_path: set[int] = set()
        headers, visited = set(), set()
        work = [(pc, True) for pc in sorted(self.code, reverse=True)]
        while work:
            pc, is_entering = work.pop()
            if not is_entering:
                on_path.remove(pc)
            elif pc in on_path:
                headers.add(pc)
            elif pc in self.code and pc not in visited:
                visited.add(pc)
                on_path.add(pc)
                work.append((pc, False))
                words = self.code[pc]
                if words[0] not in (HALT, JMP, RET):
                    work.append((pc + len(words), True))
                if words[0] in (JMP, JT, JF):
                    work.append((words[-1], True))
        return headers


class Trace:
    def __init__(self, unit: Unit, label: int) -> None:
        self.unit, self.label = unit, label
        self.words: dict[int, int] = {}  # that it relies on
        self.loops = False  # whether it jumps to its own label
        lines = (usual := TracePath(self, [], {}, set(), 0)).follow(label)
        self.length = len(usual.seen)
        onward = "break" if self.loops else "continue"
        self.lines = [(text.replace("NEXT", onward), exit) for text, exit in lines]
        if self.loops:
            self.lines = [("for _ in jumps:", None), *_indented(self.lines)]


class TracePath:
    """One way through a trace. Each branch starts another, for its less usual side."""

    def __init__(
        self,
        trace: Trace,
        pushes: list[Value],
        constants: dict[str, int],
        seen: set[object],
        nesting: int,
    ) -> None:
        self.trace, self.unit, self.nesting = trace, trace.unit, nesting
        self.pushes, self.constants, self.seen = pushes, constants, seen
        self.lines: list[SourceLine] = []
        self.forks: list[tuple[int, TracePath, int]] = []  # after which line, and where

    def follow(self, start: int) -> list[SourceLine]:
        pc: int | None = start
        while pc is not None and not self._ends_at(pc):
            self._take(pc)
            pc = self._instruction(pc)
        if pc is not None:
            self._jump(pc)
        for index, path, target in reversed(self.forks):
            self.lines[index:index] = _indented(path.follow(target))
        return self.lines

    def _ends_at(self, pc: int) -> bool:
        unit, label = self.unit, self.trace.label
        if pc not in unit.code or not self.seen:
            return pc not in unit.code
        loops = pc == label or pc in unit.headers or (pc, *self.pushes) in self.seen
        is_crowded = unit.size > len(unit.code) * 3 // 2 + 60  # so no more is repeated
        repeats = pc in unit.covered and (pc in unit.joins or pc in unit.wanted)
        is_long = len(self.seen) >= MAX_TRACE or self.nesting > MAX_NESTING
        return loops or (is_crowded and repeats) or is_long

    def _take(self, pc: int) -> None:
        unit = self.unit
        self.seen.add((pc, *self.pushes))
        unit.covered.add(pc)
        unit.size += 1
        for place in range(pc, pc + len(unit.code[pc])):
            if place in unit.assumed:
                self.trace.words[place] = unit.assumed[place]

    def _instruction(self, pc: int) -> int | None:
        """Add its lines, and return the next address if that is known."""
        forms, pushes = self.unit.forms[pc], self.pushes
        opcode, after = forms[0][0], pc + len(forms[0])
        for place, word in enumerate(forms[0], pc):
            if word == ANY_LITERAL:
                self._may_exit(pc, f"if memory[{place}] > 32767: raise IndexError")
        values = self._values(pc, forms[0])
        register = operand_text(forms[0][1]) if values else ""
        if forms[1:]:
            self._assign_by_form(pc, forms)
        elif opcode == SET and isinstance(values[1], int):
            self.constants[register] = values[1]
        elif opcode in TESTS and self._is_tested_at(after, forms[0][1]):
            self._take(after)
            tests = [test.format(*values[1:]) for test in TESTS[opcode]]
            return self._branch(after, tests, register)
        elif opcode == ADD and values[2] in STEPS:
            self._assign(pc, register, f"{STEPS[values[2]]}[{values[1]}]")
        elif opcode in EXPRESSIONS:
            self._assign(pc, register, EXPRESSIONS[opcode].format(*values[1:]))
        elif opcode == PUSH:
            pushes.append(values[0])
            if forms[0][1] == ANY_LITERAL:
                self._copy_pushes_of(values[0])
        elif opcode == POP:
            self._assign(pc, register, pushes.pop() if pushes else "pop()")
        elif opcode == IN:
            self._assign(pc, register, "m.input.pop()")
        elif opcode == OUT:
            self.lines.append((f"m.put({values[0]} & 255)", None))
        elif opcode == WMEM:
            self._store(pc, *values)
        elif opcode in (JT, JF):
            return self._branch(pc, [f"not {values[0]}", str(values[0])])
        elif opcode in (JMP, CALL, RET):
            return self._transfer(pc, opcode, values)
        elif opcode == HALT:
            self._may_exit(pc, "raise IndexError")
            return None
        return after

    def _values(self, pc: int, form: list[int]) -> list[Value]:
        values: list[Value] = []
        for place, word in enumerate(form[1:], pc + 1):
            if word >= R0:
                values.append(self.constants.get(name := operand_text(word), name))
            else:
                values.append(f"memory[{place}]" if word == ANY_LITERAL else word)
        return values

    def _may_exit(self, pc: int, text: str, must_interpret: bool = True) -> None:
        held = tuple(self.pushes), dict(self.constants)
        self.lines.append((text, (pc, *held, must_interpret)))

    def _copy_pushes_of(self, source: Value) -> None:
        """Give a variable of its own to each held push of what is about to change."""
        for depth, value in enumerate(self.pushes):
            if value == source:
                self.pushes[depth] = f"pushed{depth}"
                self.lines.append((f"pushed{depth} = {source}", None))

    def _assign(self, pc: int, register: str, value: Value) -> None:
        if isinstance(value, int):
            self.constants[register] = value
            return
        if value != register:
            self._copy_pushes_of(register)
            self._may_exit(pc, f"{register} = {value}")
        self.constants.pop(register, None)

    def _assign_by_form(self, pc: int, forms: list[list[int]]) -> None:
        """Write an assignment that picks an instruction's form by its words."""
        varying = [i for i, words in enumerate(zip(*forms)) if len(set(words)) > 1]
        for register in sorted({operand_text(form[1]) for form in forms}):
            self._copy_pushes_of(register)
            if register in self.constants:
                constant = self.constants.pop(register)
                self.lines.append((f"{register} = {constant}", None))
        for form in forms:
            known = (i for i in varying if form[i] != ANY_LITERAL)
            test = " and ".join(f"memory[{pc + i}] == {form[i]}" for i in known)
            register_value, *values = self._values(pc, form)
            line = f"{register_value} = {EXPRESSIONS[form[0]].format(*values)}"
            self._may_exit(pc, f"{'if' if form is forms[0] else 'elif'} {test}: {line}")
        self._may_exit(pc, "else: raise IndexError")

    def _store(self, pc: int, address: Value, value: Value) -> None:
        test = f"guarded[{address}]"
        if isinstance(address, str) or address in self.unit.assumed:
            test += f" or {address} in holders"
        check = f"before_store(m, {address}, {value}, {self.trace.label})"
        self._may_exit(pc, f"if {test}: {check}")
        self.lines.append((f"memory[{address}] = {value}", None))

    def _is_tested_at(self, pc: int, register: int) -> bool:
        """Return whether a branch on the register is there, and may join its test."""
        opcode, *operands = self.unit.forms.get(pc, [[HALT]])[0]
        is_branch = opcode in (JT, JF) and operands[0] == register
        return is_branch and 0 <= operands[1] < R0 and not self._ends_at(pc)

    def _branch(self, pc: int, tests: list[str], result: str = "") -> int:
        """Add a branch, given the tests that its operand is zero and that it is not.

        `result` is the register, if a comparison has been joined with the branch.
        """
        form, edges = self.unit.forms[pc][0], self.unit.edges.get(pc, {})
        target = self._values(pc, form)[1]
        sides = [target, pc + 3] if form[0] == JF else [pc + 3, target]
        # A target that is not known is always on the nested side.
        counts = [edges.get(s, 0) if isinstance(s, int) else -1 for s in sides]
        usual = int(counts[1] > counts[0])
        held = self.pushes[:], dict(self.constants)
        other = TracePath(self.trace, *held, set(self.seen), self.nesting + 1)
        if result:
            self.constants[result], other.constants[result] = usual, 1 - usual
        self.lines.append((f"if {tests[1 - usual]}:", None))
        if isinstance(side := sides[1 - usual], int):
            self.forks.append((len(self.lines), other, side))
        else:
            other._jump_through(pc, side)
            self.lines += _indented(other.lines)
        return int(sides[usual])

    def _transfer(self, pc: int, opcode: int, values: list[Value]) -> int | None:
        """Follow a `jmp`, a `call` or a `ret`, if its target is known."""
        pushes, back = self.pushes, pc + 2
        if opcode == RET and not pushes:
            self._may_exit(pc, "pc = pop()")
            pushes.append("pc")
        target = pushes[-1] if opcode == RET else values[0]
        is_recursion = opcode == CALL and back in pushes
        if isinstance(target, str) or is_recursion:
            self._jump_through(pc, target, opcode)
            return None
        self._move_stack(pc, opcode)
        return target

    def _move_stack(self, pc: int, opcode: int) -> None:
        if opcode == CALL:
            self.pushes.append(pc + 2)
        elif opcode == RET:
            self.pushes.pop()

    def _jump_through(self, pc: int, target: Value, opcode: int = JMP) -> None:
        """Write a computed jump.

        A target outside memory raises, for the interpreter to take.
        """
        self.unit.wanted.update(self.unit.edges.get(pc, ()))
        self._may_exit(pc, f"case = cases[pc := {target}]".replace("pc := pc", "pc"))
        self._move_stack(pc, opcode)
        self._leave("NEXT")

    def _jump(self, target: int) -> None:
        if target == self.trace.label:
            self.trace.loops = True
            self._leave("continue")
        elif target in self.unit.code:
            self.unit.wanted.add(target)
            self._leave(f"case = cases[pc := {target}]; NEXT")
        else:
            self._may_exit(target, "raise IndexError", must_interpret=False)

    def _leave(self, ending: str) -> None:
        steps = [f"stack.append({value})" for value in self.pushes]
        if len(steps) > 3:
            steps = [f"stack += {', '.join(map(str, self.pushes))}"]
        steps += (f"{name} = {value}" for name, value in self.constants.items())
        self.lines.append(("; ".join([*steps, ending]), None))


def _forms(words: list[int], seen: list[list[int]]) -> list[list[int]]:
    """Return the forms to be ready for. Only an assignment can have several."""
    if seen == [words]:
        return seen
    opcodes = EXPRESSIONS if words[0] in EXPRESSIONS else words[:1]
    alike = [f for f in seen if f[0] in opcodes and len(f) == len(words) and f != words]
    forms = [list(form) for form in (words, *alike)]
    for index, column in enumerate(zip(words, *alike)):
        if index and len(set(column)) > 1 and max(column) < R0:
            for form in forms:
                form[index] = ANY_LITERAL
    distinct = [form for index, form in enumerate(forms) if form not in forms[:index]]
    return distinct if words[0] in EXPRESSIONS else distinct[:1]


def _indented(lines: list[SourceLine]) -> list[SourceLine]:
    return [(f" {text}", exit) for text, exit in lines]
