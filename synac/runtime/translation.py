"""Translating live memory into a Python function, while the program runs.

The function holds a *path* for each of its labels, and goes between them without
returning. A path follows jumps and calls, and keeps its pushes in locals. It compares
its own words with memory before it first relies on them, and again after any write to
them. So a translation is right for every machine, whatever has been done to it.
"""

from __future__ import annotations

from synac.runtime.codemap import STALE
from synac.runtime.opcodes import R0, operand_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from synac.runtime.codemap import Pieces

    Code = dict[int, list[int]]  # the words of each instruction

MAX_PATH = 200  # instructions
ASSIGNMENTS = {
    1: "{1} = {2}",
    4: "{1} = 1 if {2} == {3} else 0",
    5: "{1} = 1 if {2} > {3} else 0",
    9: "{1} = ({2} + {3}) & 32767",
    10: "{1} = {2} * {3} & 32767",
    11: "{1} = {2} % {3}  # {0}",
    12: "{1} = {2} & {3}",
    13: "{1} = {2} | {3}",
    14: "{1} = ~{2} & 32767",
    15: "{1} = memory[{2}]  # {0}",
}
# A line that can fail ends with its instruction's address.
FUNCTION = """\
def starting_at(start):
 def translation(m):
  {0}; pc = start; sure = set()
  memory = m.memory; stack = m.stack; guarded = m.guarded
  try:
   while len(stack) <= m.max_stack:
    for _ in m.burst:
     {1}
    else: continue
    break
  except (IndexError, ZeroDivisionError) as error:
   m.fault(int(lines[error.__traceback__.tb_lineno - 1].rpartition("#")[2]))
  {2}
  return pc if pc >= 0 else m.stop(~pc)
 return translation"""


class Translation:
    """A path leaves with `pc = ~address` if the interpreter has to go on from there."""

    def __init__(self, code: Code, forms: dict[int, list[list[int]]]) -> None:
        self.code = code
        self.variants = {pc: _variants(code[pc], forms.get(pc, [])) for pc in code}
        self.own = {  # the words that are taken for granted, and their values
            pc + index: word
            for pc, words in code.items()
            for index, word in enumerate(words)
            if all(form[index] == word for form in self.variants[pc])
        }
        back = [w for pc, w in code.items() if 5 < w[0] < 9 and w[-1] <= pc]
        self.headers = {words[-1] for words in back if words[0] != 6}
        self.likely_headers = {words[-1] for words in back}  # or a hook's way back
        self.paths: dict[int, list[str]] = {}
        self.checks: list[Pieces] = []
        self.relying: dict[int, set[int]] = {}  # word -> the checks that cover it
        self.first_check: dict[int, Pieces] = {}
        self.covered: set[int] = set()
        self.size = 0
        self._wanted: list[int] = []
        self._held: list[str] = []

    def add(self, labels: Iterable[int]) -> None:
        self._wanted += labels
        while self._wanted:
            label = self._wanted.pop()
            if label in self.code and label not in self.paths:
                self.paths[label] = self._path(label)

    def source(self) -> str:
        operands = [
            w for forms in self.variants.values() for form in forms for w in form
        ]
        names = [operand_text(word) for word in sorted(set(operands)) if word >= R0]
        return FUNCTION.format(
            "; ".join(f"{name} = m.{name}" for name in names) or "pass",
            "\n     ".join(self._search(sorted(self.paths))),
            "; ".join(f"m.{name} = {name}" for name in names),
        )

    def _search(self, labels: list[int]) -> list[str]:
        if len(labels) > 3:
            half = len(labels) // 2
            low, high = self._search(labels[:half]), self._search(labels[half:])
            return [f"if pc < {labels[half]}:", *_indent(low), "else:", *_indent(high)]
        lines: list[str] = []
        for label in labels:
            lines += [f"{'elif' if lines else 'if'} pc == {label}:", " while True:"]
            lines += _indent(_indent(self.paths[label]))
        return [*lines, "else: break"]

    def _path(self, label: int) -> list[str]:
        self._held, self._label, lines = [], label, []
        pc: int | str = label
        words: dict[int, int] = {}  # of the instructions since the last check
        pieces: Pieces | None = None
        seen: set[object] = set()
        for steps in range(MAX_PATH):
            if not isinstance(pc, int) or pc not in self.code:
                break
            crowded = self.size > 2 * len(self.code) + 100 and pc in self.covered
            headers = self.headers if self._held else self.likely_headers
            loops = pc in headers or (pc, *self._held) in seen
            if steps and (loops or crowded or pc == label):
                break
            seen.add((pc, *self._held))
            if pieces is None:
                pieces, words, number = [], {}, len(self.checks)
                self.checks.append(pieces)
                self.first_check.setdefault(label, pieces)
                test = f"{number} not in sure and is_stale({number}, memory, sure)"
                lines.append(f"if {test}: {self._leave(pc + STALE)}")
            for address in range(pc, pc + len(self.code[pc])):
                if address in self.own and address not in words:
                    words[address] = self.own[address]
                    self.relying.setdefault(address, set()).add(number)
                    _extend(pieces, address, words[address])
            self.covered.add(pc)
            self.size += 1
            pc, check_again = self._instruction(pc, lines)
            pieces = None if check_again else pieces
        return [*lines, self._go(pc)]

    def _instruction(self, pc: int, lines: list[str]) -> tuple[int | str, bool]:
        """Add its lines. Give what follows it, and whether that needs a new check."""
        variants, held = self.variants[pc], self._held
        op, after = variants[0][0], pc + len(variants[0])
        for index, word in enumerate(variants[0]):
            if word < 0:
                lines.append(f"if memory[{pc + index}] > 32767: {self._leave(pc)}")
        *_, a, b = "", "", *_operands(pc, variants[0])
        target = int(b) if b.isdigit() else b
        if len(variants) > 1:
            open_words = [i for i, c in enumerate(zip(*variants)) if len({*c}) > 1]
            for form in variants:
                tests = [
                    f"memory[{pc + i}] == {form[i]}" for i in open_words if form[i] >= 0
                ]
                line = ASSIGNMENTS[form[0]].format(pc, *_operands(pc, form))
                keyword = "if" if form is variants[0] else "elif"
                lines.append(f"{keyword} {' and '.join(tests)}: {line}")
            lines.append(f"else: {self._leave(pc)}")
        elif op in ASSIGNMENTS:
            lines.append(ASSIGNMENTS[op].format(pc, *_operands(pc, variants[0])))
        elif op == 2:  # push
            held.append(b if b.isdigit() else f"held{len(held)}")
            lines += [] if b.isdigit() else [f"{held[-1]} = {b}"]
        elif op == 3:  # pop
            popped = held.pop() if held else f"stack.pop()  # {pc}"
            lines.append(f"{b} = {popped}")
        elif op in (7, 8):  # jt, jf
            lines.append(f"if {'not ' * (op == 8)}{a}: {self._go(target)}")
            return after, target in self.headers  # a loop may be writing what follows
        elif op == 16:  # wmem
            change = f"guarded[{a}] and memory[{a}] != {b}"
            lines += [
                f"if {a} > 32767 or {change}: {self._leave(pc)}",
                f"memory[{a}] = {b}",
            ]
            if not a.isdigit() or int(a) in self.own:
                lines.append(f"if {a} in relying: sure -= relying[{a}]")
                return after, True
        elif op in (6, 17):  # jmp, call
            recursive = op == 17 and str(after) in held
            held += [str(after)] * (op == 17)
            return (b if recursive else target), False
        elif op == 18 and held:  # ret
            return int(back) if (back := held.pop()).isdigit() else back, False
        elif op == 18:
            return f"stack.pop() if stack else ~{pc}", False
        elif op == 19:  # out
            lines.append(f"m.put({b} & 255)")
        elif op == 20:  # in
            lines += [f"if not m.input: {self._leave(pc)}", f"{b} = m.input.pop()"]
        return (after if op else f"~{pc}"), False

    def _go(self, target: int | str) -> str:
        self._wanted += [int(word) for word in [target] if str(word).isdigit()]
        if not self._held:
            return "continue" if target == self._label else f"pc = {target}; break"
        self._wanted += [
            w for w in map(_number, self._held) if self.code.get(w - 2, [0])[0] == 17
        ]
        return f"{self._pushes()}pc = {target}; break"

    def _leave(self, address: int) -> str:
        return f"{self._pushes()}pc = ~{address}; break"

    def _pushes(self) -> str:
        if len(self._held) > 2:
            return f"stack += {', '.join(self._held)}; "
        return "".join(f"stack.append({word}); " for word in self._held)


def _variants(words: list[int], seen: list[list[int]]) -> list[list[int]]:
    """The forms of an instruction to be ready for. -1 stands for any literal."""
    alike = [form for form in seen if len(form) == len(words) and form != words]
    if words[0] in ASSIGNMENTS:
        forms = [words, *(form for form in alike if form[0] in ASSIGNMENTS)]
    else:
        forms = [words, *(form for form in alike if form[0] == words[0])]
    if len(forms) == 1:
        return forms
    loose = [i and len({*c}) > 1 and max(c) < R0 for i, c in enumerate(zip(*forms))]
    shapes = (tuple(-1 if free else w for w, free in zip(f, loose)) for f in forms)
    return [*map(list, dict.fromkeys(shapes))][: None if words[0] in ASSIGNMENTS else 1]


def _operands(pc: int, words: list[int]) -> list[str]:
    places = enumerate(words[1:], pc + 1)
    return [operand_text(word) if word >= 0 else f"memory[{a}]" for a, word in places]


def _extend(pieces: Pieces, address: int, word: int) -> None:
    if not pieces or pieces[-1][0].stop != address:
        pieces.append((slice(address, address), []))
    place, words = pieces[-1]
    words.append(word)
    pieces[-1] = slice(place.start, address + 1), words


def _number(text: str) -> int:
    return int(text) if text.isdigit() else -1


def _indent(lines: list[str]) -> list[str]:
    return [f" {line}" for line in lines]
