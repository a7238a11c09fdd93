"""From source to words: one pass places everything, and a second fills in values."""

import os
import re
from collections import Counter
from contextlib import suppress
from itertools import count, islice
from pathlib import PurePath

from synac.compiler.asm.names import Names
from synac.compiler.asm.operands import Operand, Parser, Value, parse_operands
from synac.compiler.asm.spellings import (
    absent_instruction,
    ambiguity_in,
    lettered_register,
    misplaced_colon,
)
from synac.compiler.asm.tokens import Mistake, SourceLine, Token, string_bytes, tokenize
from synac.errors import SourceError, SynacError, suggestion, warn
from synac.files.disk import read_text
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES, R0
from synac.source import Reading, SourceMap, Statement
from synac.symbols import Symbols
from synac.text.numbers import counted, parse_number

MNEMONICS = {name: opcode for opcode, (name, _) in enumerate(OPCODES)}
DIRECTIVES = ".word .string .pstring .space .org .include .equ .assert".split()
ALIASES = {"nop": "noop", "mul": "mult", ".ascii": ".string", ".const": ".equ"}
ALIASES |= {"hlt": "halt", "jz": "jf", "jnz": "jt"}
ALIASES |= dict.fromkeys((".data", "data", ".dw", "dw"), ".word")
MAX_ERRORS = 20
MAX_TOKENS = 8 * MEMORY_SIZE  # in one line
MAX_INCLUDES = 1000
MAX_INCLUDE_DEPTH = 50


def assemble_file(path: str) -> tuple[list[int], Symbols, list[str]]:
    """Assemble a file, and return its words, its labels and the files it read."""
    assembler = Assembler()
    assembler.read(path)
    source = assembler.finish()
    # Local labels go first, so that a global one names an address that has both.
    labels = dict(sorted(source.labels.items(), key=lambda label: "." not in label[0]))
    return list(map(int, source.words)), Symbols(labels, source=source), assembler.files


def included_by(path: str) -> set[str]:
    """Return the real path of each included file, even if the source has errors."""
    assembler = Assembler()
    with suppress(SynacError):
        assembler.read(path)
    return set(map(os.path.realpath, assembler.files[1:]))


class Assembler:
    def __init__(self) -> None:
        self.names = Names()
        self.files: list[str] = []
        self.address = 0
        self.words: dict[int, int] = {}
        # The words to fill in, each with its scope and its maximum.
        self._unknown: list[tuple[int, Operand, str, int]] = []
        self._assertions: list[tuple[Value, str, Mistake]] = []
        self._statements: list[Statement] = []
        self._readings: list[Reading] = []
        self._remarks: list[str] = []  # the lines of comment since the last statement
        self._fixed: set[int] = set()
        self._mistakes: list[Mistake] = []
        self._including: list[str] = []
        self._order = count()
        self._overflowed = False
        self._warned: set[tuple[str, str]] = set()  # a file, and a kind of token

    def read(self, path: str) -> None:
        lines = read_text(path).split("\n")
        self.files.append(path)
        self._including.append(os.path.realpath(path))
        self._readings.append(reading := Reading(os.path.normpath(path), {}))
        for number, text in enumerate(lines, 1):
            if self._overflowed:
                break
            before = len(self._statements)
            try:
                self._line(SourceLine(next(self._order), path, number, text))
            except Mistake as mistake:
                self._mistakes.append(mistake)
            if len(self._statements) > before:
                reading.starts[number] = self._statements[before].words.start
        self._including.pop()

    def finish(self) -> SourceMap:
        if not self._overflowed:  # or else the rest is unread, and its names unknown
            self._fill_in_values()
        if self._mistakes:
            self._mistakes.sort(key=lambda m: (m.token.line.order, m.token.column))
            texts = list(dict.fromkeys(map(str, self._mistakes)))
            if (more := len(texts) - MAX_ERRORS) > 0:
                texts[MAX_ERRORS:] = [f"... and {counted(more, 'more error')}"]
            raise SourceError("\n".join(texts))
        words = [self.words.get(a, 0) for a in range(max(self.words, default=-1) + 1)]
        files = _short_names(self.files)
        statements = [each._replace(file=files[each.path]) for each in self._statements]
        statements.sort(key=lambda each: each.words.start)
        labels, constants = self.names.labels, self.names.values
        fixed = frozenset(self._fixed)
        return SourceMap(words, statements, labels, constants, fixed, self._readings)

    def _fill_in_values(self) -> None:
        for formula, scope in self.names.constants():  # even those that are never used
            try:
                self.names.evaluate(formula, scope)
            except Mistake as mistake:
                self._mistakes.append(mistake)
        for address, operand, scope, maximum in self._unknown:
            try:
                number = self.names.evaluate(_value(operand), scope)
                self.words[address] = _in_range(operand.token, number, maximum)
            except Mistake as mistake:
                self._mistakes.append(mistake)
        for condition, scope, failure in self._assertions:
            try:
                if not self.names.evaluate(condition, scope):
                    raise failure
            except Mistake as mistake:
                self._mistakes.append(mistake)

    def _line(self, line: SourceLine) -> None:
        tokens: list[Token] = []
        last: list[Token] = []
        for token in tokenize(line):  # lazily, so a bad line still defines its label
            last = [token]
            if len(tokens) > MAX_TOKENS:
                raise Mistake(token, "this line holds more than fits in memory")
            self._check_spelling(token)
            if token.text != ":":
                tokens.append(token)
            elif len(tokens) != 1 or _marks_an_operand(tokens[0], token):
                raise Mistake(token, misplaced_colon(token))
            elif tokens[0].kind == "number":
                self._place(tokens.pop())
            else:
                self.names.label(tokens.pop(), self.address)
        if len(tokens) > 1 and tokens[1].text.lower() in ("=", "equ", ".equ"):
            self._constant(tokens[0], tokens[2:])
        elif tokens:
            self.names.fresh.clear()
            self._located(tokens)
            return
        # A comment belongs to the next statement, unless a blank line or a constant
        # follows.
        if comment := _comment(line.text, tokens or last):
            self._remarks.append(comment)
        if tokens or not line.text.strip():
            self._remarks.clear()

    def _located(self, tokens: list[Token]) -> None:
        """Assemble a statement, and note which words it makes."""
        (head, *rest), first, before = tokens, self.address, len(self.words)
        line, remarks, self._remarks = head.line, tuple(self._remarks), []
        self._statement(head, rest)
        name = ALIASES.get(head.text.lower(), head.text.lower())
        if len(self.words) > before and name != ".include":
            text = "".join(" " * token.spaced + token.text for token in tokens).strip()
            comment, words = _comment(line.text, tokens), range(first, self.address)
            where = words, line.path, line.number
            self._statements.append(
                Statement(*where, text, comment, remarks, name in MNEMONICS)
            )

    def _check_spelling(self, token: Token) -> None:
        remark = ambiguity_in(token)
        if remark and (token.line.path, token.kind) not in self._warned:
            self._warned.add((token.line.path, token.kind))
            warn(token.place, remark)

    def _place(self, token: Token) -> None:
        """Obey an address column."""
        address = parse_number(token.text)
        if address is None:
            hint = "; hexadecimal starts with 0x, and a name with a letter"
            raise Mistake(token, f"'{token.text[:30]}' is not an address{hint}")
        if address >= MEMORY_SIZE:
            raise Mistake(token, f"{address} is not from 0 to {MEMORY_SIZE - 1}")
        self.names.move_fresh_labels(address)
        self.address = address
        self._fixed.add(address)

    def _statement(self, head: Token, tokens: list[Token]) -> None:
        name = ALIASES.get(head.text.lower(), head.text.lower())
        if name not in MNEMONICS and name not in DIRECTIVES:
            kind = "directive" if name.startswith(".") else "instruction"
            hint = "; data goes after .word"
            if head.kind == "name":
                shown = len(self._mistakes) <= MAX_ERRORS
                hint = suggestion(name, [*MNEMONICS, *DIRECTIVES]) if shown else ""
                hint = absent_instruction(name) or hint
            elif tokens and tokens[0].text.lower() in MNEMONICS | ALIASES:
                hint = "; an address has a colon after it"
            raise Mistake(head, f"unknown {kind} '{head.text[:30]}'{hint}")
        if name == ".equ" and tokens:
            has_comma = len(tokens) > 1 and tokens[1].text in (",", "=")
            self._constant(tokens[0], tokens[2:] if has_comma else tokens[1:])
            return
        if name == ".assert" and tokens:
            self._assertion(head, tokens)
            return
        operands = parse_operands(tokens)
        if name == "out" and operands and operands[0].text is not None:
            for item in self._items(operands):
                self._emit(head, MNEMONICS["out"])
                self._emit(head, item, MEMORY_SIZE - 1)
        elif name in MNEMONICS:
            self._instruction(head, MNEMONICS[name], operands)
        elif not operands:
            raise Mistake(head, f"{name} needs a value")
        else:
            self._directive(head, name, operands)

    def _instruction(self, head: Token, opcode: int, operands: list[Operand]) -> None:
        name, roles = OPCODES[opcode]
        if len(operands) != len(roles):
            wanted = counted(len(roles), "operand")
            raise Mistake(head, f"{name} takes {wanted}, not {len(operands)}")
        self._emit(head, opcode)
        for role, operand in zip(roles, operands, strict=True):
            if role == "w" and operand.register is None:
                cause = f"{name} writes here, so this must be a register, r0 to r7"
                cause += lettered_register(operand.token)
                self._mistakes.append(Mistake(operand.token, cause))
                self._emit(head, 0)
            else:
                self._emit(head, operand, MEMORY_SIZE - 1)

    def _directive(self, head: Token, name: str, operands: list[Operand]) -> None:
        if name in (".word", ".string", ".pstring"):
            items = self._items(operands)
            for item in [len(items), *items] if name == ".pstring" else items:
                self._emit(head, item)
            return
        if len(operands) > (2 if name == ".space" else 1):
            raise Mistake(operands[-1].token, f"too many values for {name}")
        if name == ".include":
            self._include(operands[0])
            return
        number = self.names.evaluate(_value(operands[0]), self.names.scope, so_far=True)
        if not 0 <= number <= MEMORY_SIZE:
            raise Mistake(operands[0].token, f"{number} is not from 0 to {MEMORY_SIZE}")
        if name == ".org":
            self.address = int(number)
            self._fixed.add(self.address)
        else:
            for _ in range(min(number, MEMORY_SIZE + 1 - self.address)):
                self._emit(head, operands[1] if operands[1:] else 0)

    def _assertion(self, head: Token, tokens: list[Token]) -> None:
        """Queue an assertion. It is tested at the end, so that it may use any name."""
        cause = "this assertion is false"
        if len(tokens) > 1 and tokens[-2].text == "," and tokens[-1].kind == "string":
            cause = string_bytes(tokens[-1]).decode(errors="replace")
            tokens = tokens[:-2]
        if not tokens:
            raise Mistake(head, ".assert needs a value")
        condition = Parser(tokens).whole_condition()
        self._assertions.append((condition, self.names.scope, Mistake(head, cause)))

    def _constant(self, name: Token, tokens: list[Token]) -> None:
        try:
            operands = parse_operands(tokens)
            if len(operands) != 1:
                raise Mistake(name, "a constant takes one value")
            value = _value(operands[0])
        except Mistake:
            self.names.constant(name, lambda _: 0, [])  # so that its uses are no errors
            raise
        self.names.constant(name, value, tokens)

    def _include(self, operand: Operand) -> None:
        token = operand.token
        if operand.text is None:
            raise Mistake(token, ".include needs a file name in quotes")
        name = operand.text.decode(errors="replace")
        path = os.path.join(os.path.dirname(token.line.path), name)
        if "\0" not in path and os.path.realpath(path) in self._including:
            raise Mistake(token, f"include cycle: {name} is already being read")
        if len(self._including) > MAX_INCLUDE_DEPTH:
            raise Mistake(token, f"includes may nest only {MAX_INCLUDE_DEPTH} deep")
        if len(self.files) > MAX_INCLUDES:
            raise Mistake(token, f"a program may have only {MAX_INCLUDES} includes")
        scope = self.names.scope
        try:
            self.read(path)
        except SynacError as error:
            raise Mistake(token, str(error)) from None
        self.names.scope = scope

    def _items(self, operands: list[Operand]) -> list[Operand | int]:
        """Return the operands, with each string spread out as its bytes."""
        items = (i for o in operands for i in ([o] if o.text is None else o.text))
        return list(islice(items, MEMORY_SIZE + 1))

    def _emit(self, head: Token, item: Operand | int, maximum: int = 65535) -> None:
        if self.address >= MEMORY_SIZE and not self._overflowed:
            self._overflowed = True
            cause = f"the program is longer than memory, {MEMORY_SIZE} words"
            self._mistakes.append(Mistake(head, cause))
        elif self.address in self.words and self.address < MEMORY_SIZE:
            raise Mistake(head, f"address {self.address} is already filled")
        if isinstance(item, int):
            self.words[self.address] = item
        else:
            self.words[self.address] = R0 + (item.register or 0)
            if item.register is None:
                self._unknown.append((self.address, item, self.names.scope, maximum))
        self.address += 1


def _short_names(paths: list[str]) -> dict[str, str]:
    """Return the shortest path that tells each file apart from the others."""
    parts = {path: PurePath(os.path.abspath(path)).parts for path in paths}
    endings = Counter(each[n:] for each in {*parts.values()} for n in range(len(each)))
    names = {}
    for path, each in parts.items():
        start = max(n for n in range(len(each)) if endings[each[n:]] == 1)
        names[path] = os.path.join(*each[start:])
    return names


def _comment(line: str, tokens: list[Token]) -> str:
    """Return what follows the last of a line's tokens, without the mark."""
    end = tokens[-1].column + len(tokens[-1].text) if tokens else 0
    return line[end:].strip().lstrip(";#/").strip()


def _marks_an_operand(before: Token, colon: Token) -> bool:
    """Return whether a colon marks an operand, as in `jmp :label`, and not a label."""
    after = re.match(r"[\w.]+", colon.line.text[colon.column + 1 :])
    known = {*MNEMONICS, *DIRECTIVES, *ALIASES}
    is_operand = colon.spaced and after and after[0].lower() not in known
    return bool(is_operand) and before.text.lower() in known


def _value(operand: Operand) -> Value:
    if operand.value is None:
        kind = "a string" if operand.register is None else "a register"
        raise Mistake(operand.token, f"expected a number here, not {kind}")
    return operand.value


def _in_range(token: Token, number: int, maximum: int) -> int:
    if number > maximum:
        hint = f"; write r{number - R0} for the register" if number < R0 + 8 else ""
        raise Mistake(token, f"{number} is larger than {maximum}{hint}")
    return number % MEMORY_SIZE if number < 0 else number
