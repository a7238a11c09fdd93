"""From an outline to a function. The operations that only these functions have:

    invoke(site, target, r0, ..., r7)   a call; `interfaces` then trims the arguments
    returned(call, register)            what the call left in a register
    unused()                            an argument that this call has no use for
    pile(value), unpile(), balanced()   the pushes and pops that are taken to balance

An exit is a `result`, a `halt`, `unforeseen`, or `never` after a call that does not
return. Only the plain form has `return` by the stack, and `jump` to the interpreter.
"""

from dataclasses import dataclass, field
from functools import cached_property

from synac.analysis.discipline import ALL, Callee, Summary
from synac.analysis.instructions import Instruction
from synac.analysis.program import Block
from synac.decompiler.survey import Outline, Survey
from synac.ir.expressions import MASK, Expr, Var, op
from synac.ir.function import Branch, End, Exit, Function, Jump, Node
from synac.ir.semantics import Builder, Mode

REGISTERS = tuple(sorted(ALL))


@dataclass(eq=False)
class Site:
    """A call, or a jump to another routine."""

    address: int
    callees: list[Callee]
    indirect: bool = False
    plain: bool = False  # it passes and gets back all the registers
    is_tail: bool = False
    back: int | None = None  # the return address, if that is really pushed
    arguments: tuple[int, ...] = REGISTERS
    results: tuple[int, ...] = REGISTERS
    number: int = 0  # among its function's sites


@dataclass(eq=False)
class Lifted:
    outline: Outline
    function: Function
    sites: list[Site]
    is_loose: bool
    parameters: tuple[int, ...] = REGISTERS
    results: tuple[int, ...] = REGISTERS
    registers: dict[int, Var] = field(default_factory=dict)  # the entry's parameters


class PlainBuilder(Builder):
    """Takes it that nothing faults, and that the code stays as it is shown."""

    def read(self, instruction: Instruction) -> list[Expr]:
        self.address = instruction.address
        for role, place in zip(f"w{instruction.roles}", instruction.words, strict=True):
            if place in self.program.written:
                word, now = self.program.memory[place], op("load", place)
                changed = op("ne", now, word) if role == "w" else op("gt", now, MASK)
                self.guard(op("ne", now, word) if word > MASK else changed, "jump")
        return super().read(instruction)

    def _operand(self, place: int) -> Expr:
        word = self.program.memory[place]
        if word > MASK:
            return self.registers[word - MASK - 1]
        is_patched = place in self.program.written
        return self.let("operand", op("load", place)) if is_patched else word

    def _assign(self, instruction: Instruction, values: list[Expr]) -> None:
        name = {"in": "read", "rmem": "load"}.get(instruction.name, instruction.name)
        if name == "mod" and values[1] == 0:
            self.guard(1, "unforeseen")
        value = values[0] if name == "set" else op(name, *values)
        self.set(instruction.operands[0] - MASK - 1, value)

    def _output(self, value: Expr) -> None:
        if isinstance(value, int):
            super()._output(value)
        else:
            self.do("put", value)

    def _store(self, address: Expr, value: Expr) -> None:
        self.do("store", address, value)


class Lifter:
    def __init__(self, survey: Survey, outline: Outline) -> None:
        self.survey, self.outline, self.program = survey, outline, survey.program
        self.plain = outline.flaw is not None
        self.sites: list[Site] = []
        self.nodes = {
            start: Node(start, self._variables(start), [], Exit("halt", start))
            for start in outline.blocks
        }

    def lift(self) -> Lifted:
        for start, node in sorted(self.nodes.items()):
            builder = self._builder(list(node.params), start)
            node.body = builder.body
            node.end = self._block(builder, self.program.blocks[start])
        entry = self.outline.entry
        params = self._variables(entry)
        first = Node(entry, params, [], Jump(self.nodes[entry], [*params]))
        lifted = Lifted(
            self.outline, Function(first, (), False), self.sites, bool(self._loose)
        )
        lifted.registers = dict(enumerate(params))
        return lifted

    @cached_property
    def _loose(self) -> set[int]:
        blocks = (self.program.blocks[start] for start in self.outline.blocks)
        own = (i.address for block in blocks for i in block.instructions)
        return set() if self.plain else self.survey.assumed.loose.intersection(own)

    def _variables(self, address: int) -> list[Var]:
        return [Var(f"r{register}", address) for register in REGISTERS]

    def _builder(self, registers: list[Expr], address: int) -> Builder:
        builder = PlainBuilder(self.program, Mode(), registers)
        builder.address = address
        return builder

    def _block(self, builder: Builder, block: Block) -> End:
        for i in block.instructions:
            if i.address in self._loose and i.name == "push":
                builder.do("pile", *builder.read(i))
            elif i.address in self._loose:
                builder.set(i.operands[0] - MASK - 1, op("unpile"))
            elif not i.ends_block:
                builder.translate(i)
        last = block.last
        if not last.ends_block:
            return self._go(builder, last.next)
        values = builder.read(last)
        if last.name == "halt":
            return Exit("halt", last.address)
        if last.name == "ret":
            return self._return(builder)
        if last.name == "call":
            return self._call(builder, block, values[0])
        if last.name == "jmp":
            return self._jump(builder, values[0], block.targets)
        taken = self._builder(builder.registers[:], last.address)
        passed = self._builder(builder.registers[:], last.address)
        arms = [
            _edge(taken, self._jump(taken, values[1], block.targets)),
            _edge(passed, self._go(passed, last.next)),
        ]
        return Branch(values[0], *(arms if last.name == "jt" else arms[::-1]))

    def _jump(self, builder: Builder, target: Expr, guesses: tuple[int, ...]) -> End:
        if isinstance(target, int):
            return self._go(builder, target)
        end: End = builder.exit("jump", target)
        end = end if self.plain else Exit("unforeseen", builder.address)
        for guess in reversed(guesses):
            side, rest = (
                self._builder(builder.registers[:], builder.address) for _ in "ab"
            )
            yes = _edge(side, self._go(side, guess))
            end = Branch(op("eq", target, guess), yes, _edge(rest, end))
        return end

    def _go(self, builder: Builder, target: int) -> End:
        if target in self.nodes:
            return Jump(self.nodes[target], builder.registers[:])
        outline = self.survey.outlines.get(target)
        if outline is None or not self.survey.lies_ahead(self.outline.entry, target):
            return builder.exit("jump", target)
        site = Site(builder.address, [Callee(target)], plain=outline.flaw is not None)
        site.is_tail = True
        if never := self._invoke(builder, site, target):
            return never
        return builder.exit("result", 0) if site.plain else self._return(builder)

    def _return(self, builder: Builder) -> End:
        if self.plain:
            return builder.exit("return", builder.address)
        if self._loose:
            builder.do("balanced")
        changed = {r: builder.registers[r] for r in self.outline.summary.outputs}
        return Exit("result", 0, changed)

    def _call(self, builder: Builder, block: Block, target: Expr) -> End:
        last = block.last
        if not self.plain:
            callees = self.outline.summary.calls[block.start]
            site = Site(last.address, callees, block.indirect)
        elif isinstance(target, int) and target in self.survey.outlines:
            site = Site(last.address, [Callee(target)])
            if self.survey.outlines[target].flaw:
                site.plain, site.back = True, last.next
        else:
            site = Site(last.address, [], indirect=True, plain=True, back=last.next)
        return self._invoke(builder, site, target) or self._go(builder, last.next)

    def _invoke(self, builder: Builder, site: Site, target: Expr) -> Exit | None:
        """Make the call. If it never returns, the result ends the node."""
        summaries = [self.survey.discipline[callee] for callee in site.callees]
        needed, changed = set(ALL), set(ALL)
        if not site.plain:
            changed = {r for summary in summaries for r in summary.outputs}
            needed = {r for s in summaries for r in (*s.inputs, *_kept(s, changed))}
        arguments = [
            value if register in needed else op("unused")
            for register, value in enumerate(builder.registers)
        ]
        site.number = len(self.sites)
        call = builder.let("result", op("invoke", site.number, target, *arguments))
        self.sites.append(site)
        for register in sorted(changed):
            builder.set(register, op("returned", call, register))
        returns = site.plain or any(summary.final for summary in summaries)
        return None if returns else Exit("never", call)


def _kept(summary: Summary, registers: set[int]) -> list[int]:
    """Those of the registers that a routine may leave as they were."""
    return [r for r in registers if summary.final and r in summary.final[r]]


def _edge(builder: Builder, end: End) -> Jump:
    if isinstance(end, Jump) and not builder.body:
        return end
    return Jump(Node(builder.address, [], builder.body, end), [])
