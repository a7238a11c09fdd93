"""Compiling live memory to a Python function, while the program runs.

A *unit* is one function with a *trace* for each of its labels. A trace follows jumps
and calls, and keeps its pushes in locals. It compares its own words with memory before
it first relies on them, and again after any write to them. So a unit is right for every
machine, whatever has been done to it.
"""

from __future__ import annotations

from synac.runtime.codemap import STALE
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

    from synac.runtime.codemap import Pieces

    Code = dict[int, list[int]]  # the words of each instruction
    Forms = dict[int, list[list[int]]]  # all the words that each has been seen with

MAX_TRACE = 200  # instructions: longer traces jump less, and repeat more code
NEXT_LAP = [*range(1, 256), 255]  # counts as far as matters, and makes no new number
ANY_LITERAL = -1  # in a form, for an operand that is read from memory
# In these lines, {0} is the instruction's address. One that can fail ends with that.
ASSIGNMENTS = {
    SET: "{1} = {2}",
    EQ: "{1} = 1 if {2} == {3} else 0",
    GT: "{1} = 1 if {2} > {3} else 0",
    ADD: "{1} = ({2} + {3}) & 32767",
    MULT: "{1} = {2} * {3} & 32767",
    MOD: "{1} = {2} % {3}  # {0}",
    AND: "{1} = {2} & {3}",
    OR: "{1} = {2} | {3}",
    NOT: "{1} = ~{2} & 32767",
    RMEM: "{1} = memory[{2}]  # {0}",
}
# A trace leaves with `pc = ~address` if the interpreter has to go on from there.
UNIT = """\
def starting_at(start):
 def unit(m):
  {load}; pc = start; checked = set(); laps = jumps = 0
  memory = m.memory; stack = m.stack; guarded = m.guarded
  try:
   while len(stack) <= m.max_stack:
    for jumps in m.burst:
     {traces}
    else: laps = 255; continue
    break
  except (IndexError, ZeroDivisionError) as error:
   m.fault(int(lines[error.__traceback__.tb_lineno - 1].rpartition("#")[2]))
  m.traces_run += laps + jumps; {store}
  return pc if pc >= 0 else m.side_exit(~pc)
 return unit"""


class Unit:
    def __init__(self, code: Code, seen: Forms) -> None:
        self.code = code
        self.forms = {pc: _forms(code[pc], seen.get(pc, [])) for pc in code}
        self.assumed = {  # the words that are taken for granted, and their values
            pc + index: word
            for pc, words in code.items()
            for index, word in enumerate(words)
            if all(form[index] == word for form in self.forms[pc])
        }
        back = [w for pc, w in code.items() if w[0] in (JMP, JT, JF) and w[-1] <= pc]
        self.headers = {words[-1] for words in back if words[0] != JMP}
        self.likely_headers = {words[-1] for words in back}  # or a hook's way back
        self.calls = {pc: words[1] for pc, words in code.items() if words[0] == CALL}
        self.traces: dict[int, Trace] = {}  # by label
        self.checks: list[Pieces] = []
        self.checks_of: dict[int, set[int]] = {}  # word -> the checks that cover it
        self.covered: set[int] = set()  # instructions
        self.size = 0  # counts each copy of one

    def add(self, labels: Iterable[int]) -> None:
        """Make traces for these labels, and for those that they lead to."""
        wanted = list(labels)
        while wanted:
            label = wanted.pop()
            if label in self.code and label not in self.traces:
                trace = self.traces[label] = Trace(self, label)
                wanted += trace.targets

    def source(self) -> str:
        used = {w for forms in self.forms.values() for form in forms for w in form}
        names = [operand_text(word) for word in sorted(used) if word >= R0]
        return UNIT.format(
            load="; ".join(f"{name} = m.{name}" for name in names) or "pass",
            traces="\n     ".join(self._switch(sorted(self.traces))),
            store="; ".join(f"m.{name} = {name}" for name in names),
        )

    def _switch(self, labels: list[int]) -> list[str]:
        if len(labels) > 3:
            half = len(labels) // 2
            low, high = self._switch(labels[:half]), self._switch(labels[half:])
            return [f"if pc < {labels[half]}:", *_indent(low), "else:", *_indent(high)]
        lines: list[str] = []
        for label in labels:
            lines += [f"{'elif' if lines else 'if'} pc == {label}:", " while True:"]
            lines += _indent(_indent(self.traces[label].lines))
        return [*lines, "else: break"]


class Trace:
    """An address that is known only at run time is the text of an expression."""

    def __init__(self, unit: Unit, label: int) -> None:
        self.unit, self.label = unit, label
        self.lines: list[str] = []
        self.targets: list[int] = []  # the labels that it would like to have
        self.pushes: list[int | str] = []  # the virtual stack
        self.check: int | None = None  # the one that new instructions are added to
        self.first_check = len(unit.checks)
        seen: set[object] = set()
        pc: int | str = label
        while isinstance(pc, int) and pc in unit.code and not self._ends_at(pc, seen):
            seen.add((pc, *self.pushes))
            self._rely_on(pc)
            pc = self._instruction(pc)
        self.lines.append(self._jump(pc))

    def _ends_at(self, pc: int, seen: set[object]) -> bool:
        unit = self.unit
        headers = unit.headers if self.pushes else unit.likely_headers
        loops = pc == self.label or pc in headers or (pc, *self.pushes) in seen
        crowded = pc in unit.covered and unit.size > 2 * len(unit.code) + 100
        return bool(seen) and (loops or crowded or len(seen) == MAX_TRACE)

    def _rely_on(self, pc: int) -> None:
        """Have the words of an instruction compared with memory before it runs."""
        unit = self.unit
        if self.check is None:
            self.check = check = len(unit.checks)
            unit.checks.append([])
            stale = f"{check} not in checked and is_stale({check}, memory, checked)"
            self.lines.append(f"if {stale}: {self._side_exit(pc + STALE)}")
        for address in range(pc, pc + len(unit.code[pc])):
            checks = unit.checks_of.get(address, set())
            if address in unit.assumed and self.check not in checks:
                unit.checks_of[address] = checks | {self.check}
                _extend(unit.checks[self.check], address, unit.assumed[address])
        unit.covered.add(pc)
        unit.size += 1

    def _instruction(self, pc: int) -> int | str:
        """Add its lines, and give the address that follows it."""
        forms, lines, pushes = self.unit.forms[pc], self.lines, self.pushes
        opcode, after = forms[0][0], pc + len(forms[0])
        for place, word in enumerate(forms[0], pc):
            if word == ANY_LITERAL:
                lines.append(f"if memory[{place}] > 32767: {self._side_exit(pc)}")
        operands = _operands(pc, forms[0])
        if opcode in ASSIGNMENTS:
            self._assignment(pc, forms)
        elif opcode == PUSH and isinstance(operands[0], int):
            pushes.append(operands[0])
        elif opcode == PUSH:
            pushes.append(f"pushed{len(pushes)}")
            lines.append(f"{pushes[-1]} = {operands[0]}")
        elif opcode == POP:
            popped = pushes.pop() if pushes else f"stack.pop()  # {pc}"
            lines.append(f"{operands[0]} = {popped}")
        elif opcode in (JT, JF):
            test = f"not {operands[0]}" if opcode == JF else operands[0]
            lines.append(f"if {test}: {self._jump(operands[1])}")
            if operands[1] in self.unit.headers:  # the loop may be writing what follows
                self.check = None
        elif opcode == WMEM:
            self._store(pc, *operands)
        elif opcode == OUT:
            lines.append(f"m.put({operands[0]} & 255)")
        elif opcode == IN:
            lines.append(f"if not m.input: {self._side_exit(pc)}")
            lines.append(f"{operands[0]} = m.input.pop()")
        elif opcode == JMP:
            return operands[0]
        elif opcode == CALL:
            is_recursion = after in pushes  # which the trace is not to follow
            pushes.append(after)
            return str(operands[0]) if is_recursion else operands[0]
        elif opcode == RET:
            return pushes.pop() if pushes else f"stack.pop() if stack else ~{pc}"
        return f"~{pc}" if opcode == HALT else after

    def _assignment(self, pc: int, forms: list[list[int]]) -> None:
        """If it has several forms, the words in which they differ choose one."""
        varying = [i for i, words in enumerate(zip(*forms)) if len(set(words)) > 1]
        for form in forms:
            line = ASSIGNMENTS[form[0]].format(pc, *_operands(pc, form))
            if varying:
                known = (i for i in varying if form[i] != ANY_LITERAL)
                test = " and ".join(f"memory[{pc + i}] == {form[i]}" for i in known)
                line = f"{'if' if form is forms[0] else 'elif'} {test}: {line}"
            self.lines.append(line)
        if varying:
            self.lines.append(f"else: {self._side_exit(pc)}")

    def _store(self, pc: int, address: int | str, value: int | str) -> None:
        change = f"guarded[{address}] and memory[{address}] != {value}"
        self.lines.append(f"if {address} > 32767 or {change}: {self._side_exit(pc)}")
        self.lines.append(f"memory[{address}] = {value}")
        if not isinstance(address, int) or address in self.unit.assumed:
            forget = f"checked -= checks_of[{address}]"
            self.lines.append(f"if {address} in checks_of: {forget}")
            self.check = None

    def _jump(self, target: int | str) -> str:
        if target == self.label and not self.pushes:
            return "laps = NEXT_LAP[laps]; continue"
        if str(target).isdigit():
            self.targets.append(int(target))
        for word in self.pushes:  # a call will come back there
            if isinstance(word, int) and word - 2 in self.unit.calls:
                self.targets.append(word)
        return self._leave(target)

    def _side_exit(self, address: int) -> str:
        return self._leave(f"~{address}")

    def _leave(self, target: int | str) -> str:
        pushes = "".join(f"stack.append({word}); " for word in self.pushes)
        if len(self.pushes) > 2:
            pushes = f"stack += {', '.join(map(str, self.pushes))}; "
        return f"{pushes}pc = {target}; break"


def _forms(words: list[int], seen: list[list[int]]) -> list[list[int]]:
    """The forms of an instruction to be ready for. Only an assignment has several."""
    opcodes = ASSIGNMENTS if words[0] in ASSIGNMENTS else words[:1]
    alike = [f for f in seen if f[0] in opcodes and len(f) == len(words) and f != words]
    if not alike:
        return [words]
    forms = [list(form) for form in (words, *alike)]
    for index, column in enumerate(zip(words, *alike)):
        if index and len(set(column)) > 1 and max(column) < R0:
            for form in forms:
                form[index] = ANY_LITERAL
    distinct = [form for index, form in enumerate(forms) if form not in forms[:index]]
    return distinct if words[0] in ASSIGNMENTS else distinct[:1]


def _operands(pc: int, form: list[int]) -> list[int | str]:
    operands: list[int | str]
    operands = [word if word < R0 else operand_text(word) for word in form[1:]]
    places = enumerate(operands, pc + 1)
    return [f"memory[{a}]" if word == ANY_LITERAL else word for a, word in places]


def _extend(pieces: Pieces, address: int, word: int) -> None:
    if not pieces or pieces[-1][0].stop != address:
        pieces.append((slice(address, address), []))
    place, words = pieces[-1]
    words.append(word)
    pieces[-1] = slice(place.start, address + 1), words


def _indent(lines: list[str]) -> list[str]:
    return [f" {line}" for line in lines]
