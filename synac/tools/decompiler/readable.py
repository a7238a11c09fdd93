"""The decompiler's policy for lifting: whatever is rare leaves the routines for good.

The compiler's side exits hand the machine's state on, and so have to keep it. Here an
exit only raises, and the file finishes by replay. So values that nothing else needs can
be dropped, and most tests can be left to Python: see `checks.py`.

A call is `invoke(site, target, ...)`, with a value for each place: the registers, the
words that it takes from the stack, and the return address. `returned(call, place)`
gives what it left there. `interfaces.py` then cuts both down to what is used.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from synac.compiler.analysis.code.blocks import Block, address_of
from synac.compiler.analysis.instructions import Instruction
from synac.compiler.analysis.summaries.summary import Callee, Summary
from synac.compiler.ir import calling
from synac.compiler.ir.expressions import Expr, Var
from synac.compiler.ir.function import End, Exit, Function, Via
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.lift import Frame, Lifter
from synac.compiler.ir.operations import Op
from synac.compiler.ir.region import Region
from synac.compiler.ir.signature import REGISTERS, WORDS, Signature, signature_of
from synac.runtime.opcodes import MEMORY_SIZE, R0
from synac.tools.decompiler.outlines import Outline, Outlines


@dataclass(eq=False)
class Site:
    """A call, or a jump to another routine."""

    address: int
    callees: list[Callee]
    indirect: bool = False
    plain: bool = False  # it passes and gets back all the registers
    is_tail: bool = False
    back: int | None = None  # the return address, if that is really pushed
    block: Block | None = None  # that it ends, unless it is a jump
    arguments: tuple[int, ...] = REGISTERS  # places, as are the results
    results: tuple[int, ...] = REGISTERS


@dataclass(eq=False)
class Lifted:
    outline: Outline
    function: Function
    sites: list[Site]
    inputs: dict[int, Var] = field(default_factory=dict)  # by place
    hands_over: set[int] = field(default_factory=set)  # to these, by the interpreter
    relies_on: set[int] = field(default_factory=set)  # words that say where calls land
    parameters: tuple[int, ...] = REGISTERS
    results: tuple[int, ...] = REGISTERS
    skips: int | None = 0  # words of data after its call, if that is always the same

    @property
    def outputs(self) -> tuple[int, ...]:
        """Return the places that the routine may change."""
        summary = self.outline.summary
        if self.outline.flaw:
            return REGISTERS
        return *summary.outputs, *range(WORDS, WORDS + summary.leaves)

    @property
    def back(self) -> int:
        """Return the place of the return address.

        The places of the data there follow it.
        """
        return WORDS + self.outline.summary.takes


class Readable:
    uses_locals = True
    counter: Op | None = None
    traces = True
    max_chain = MEMORY_SIZE  # a list of cases reads better than a search

    def __init__(self, outlines: Outlines, outline: Outline) -> None:
        self.outlines, self.outline, self.program = outlines, outline, outlines.program
        self.plain = outline.flaw is not None
        self.signature = Signature(outline.entry, REGISTERS, REGISTERS)
        if not self.plain:
            self.signature = signature_of(outline.entry, outline.summary, REGISTERS)
        self.lifter = Lifter(self.program, self, outline.entry)
        self.sites: list[Site] = []
        self.hands_over: set[int] = set()

    def lift(self) -> Lifted:
        lifter, outline = self.lifter, self.outline
        params = calling.receive(lifter, self.signature)
        if outline.local_pushes:
            lifter.do(Op.BEGIN_LOCAL)
        frame = Frame(Region(outline.entry, outline.blocks))
        entry = lifter.function(params, partial(lifter.enter, frame, outline.entry))
        function = Function(entry, code=(), hot=False)
        if not outline.blocks.isdisjoint(self.outlines.analysis.leads.open):
            # The interpreter finishes it, and needs all that it and its callees give.
            self.hands_over.add(outline.entry)
            self.hands_over.update(c.entry for site in self.sites for c in site.callees)
        inputs = dict(enumerate(params))
        return Lifted(outline, function, self.sites, inputs, self.hands_over)

    def enter_block(self, frame: Frame, block: Block) -> None:
        for first in self.outlines.awaited.expected_at(block):
            self.lifter.do(Op.EXPECT_UNPACKED, first)

    def check(self, failure: Expr) -> None:
        self.lifter.guard(failure, self._tail(Op.FAULTS(self.lifter.address)))

    def check_target(self, target: Expr) -> None:
        """Do nothing, since a target that is not listed leads to a replay."""

    def switched(self, instruction: Instruction, values: list[Expr]) -> None:
        """Show the instruction as it is, behind the test of `check_opcode`."""

    def check_opcode(self) -> None:
        self._unchanged(self.lifter.address)

    def patched_operand(self, place: int) -> Expr:
        if self.program.memory[place] >= R0:
            return self.lifter.registers[self._unchanged(place) - R0]
        if self.plain:
            self._interpret_if(Op.GT(Op.WORD(place), MASK))
        operand = self.lifter.let("operand", Op.LOAD(place))
        if not self.plain:
            self.check(Op.GT(operand, MASK))
        return operand

    def patched_destination(self, place: int, result: Callable[[], Expr]) -> None:
        self.lifter.set(self._unchanged(place) - R0, result())

    def push(self, value: Expr) -> None:
        self.lifter.do(self._stack().push, value)

    def pop(self) -> Expr:
        return self._stack().pop()

    def read(self) -> Expr:
        return Op.GET()

    def put(self, value: Expr) -> None:
        self.lifter.do(Op.PUT, value)

    def store(self, address: Expr, value: Expr) -> None:
        self.lifter.do(Op.STORE, address, value)

    def halt(self) -> End:
        return self._tail(Op.STOP())

    def jump(self, frame: Frame, block: Block, target: Expr) -> End:
        if not self.plain and block.start in self.outline.summary.returns:
            return self._return(target)
        return self.lifter.switch(frame, target, self.lifter.ways(frame, block.targets))

    def go(self, frame: Frame, target: int) -> End:
        stays = target in frame.region.blocks
        stays_local = stays and address_of(target) in self.outline.local_pushes
        if self._is_local() and not stays_local:
            self.lifter.do(Op.END_LOCAL)
        if stays:
            return self.lifter.enter(frame, target)
        outline = self.outlines.by_entry.get(target)
        if outline is None or not self.outlines.lies_ahead(self.outline.entry, target):
            return self.leave(frame, address_of(target))
        if outline.summary.sees_return and not outline.flaw:
            return self.leave(frame, target)
        site = Site(self.lifter.address, [Callee(target)], is_tail=True)
        if outline.flaw and not self.plain:
            return self._unforeseen()
        if outline.flaw:
            site.plain = True
            return self._tail(self._call(site, target, self.lifter.registers))
        never = self._invoke(site, target)
        return never or self._return()

    def leave(self, frame: Frame, target: Expr) -> End:
        if isinstance(target, int):
            self.hands_over.add(target)
        if self.plain:
            return self._tail(Op.INTERPRET(target, *self.lifter.registers))
        return self._unforeseen()

    def call(self, frame: Frame, block: Block, target: Expr) -> End:
        last = block.last
        if not self.plain:
            callees = self.outline.summary.calls[block.start]
            site = Site(last.address, callees, block.indirect)
        elif isinstance(target, int) and target in self.outlines.by_entry:
            site = Site(last.address, [Callee(target)])
            if self.outlines.by_entry[target].flaw:
                site.plain, site.back = True, last.next
        else:
            site = Site(last.address, [], indirect=True, plain=True, back=last.next)
            self.hands_over.update(self.outlines.assumed.callees.get(last.address, ()))
        site.block = block
        return self._invoke(site, target) or self.go(frame, block.onward)

    def ret(self, frame: Frame, block: Block) -> End:
        if self.plain or not (block.targets or self.outline.summary.sees_return):
            return self._return()
        return self.jump(frame, block, self.lifter.let("back", Op.POP()))

    def _return(self, target: Expr = 0) -> End:
        """Lift a return.

        The target stays in the exit until `returns.py` has settled it.
        """
        lifter = self.lifter
        if self.plain:
            return self._tail(Op.RET(*lifter.registers))
        if self._is_local():
            lifter.do(Op.END_LOCAL)
        values = calling.results(lifter, self.signature)
        return Exit(Via.RESULT, target, lifter.address, values)

    def _is_local(self) -> bool:
        return self.lifter.address in self.outline.local_pushes

    def _stack(self) -> calling.Stack:
        return calling.LOCAL if self._is_local() else calling.MACHINE

    def _tail(self, value: Expr) -> Exit:
        return Exit(Via.TAIL, value, self.lifter.address)

    def _unforeseen(self) -> Exit:
        return self._tail(Op.UNFORESEEN(self.lifter.address))

    def _unchanged(self, place: int) -> int:
        word = self.program.memory[place]
        self._interpret_if(Op.NE(Op.WORD(place), word))
        return word

    def _interpret_if(self, condition: Expr) -> None:
        lifter = self.lifter
        rest = Op.INTERPRET(lifter.address, *lifter.registers)
        lifter.guard(condition, self._tail(rest))

    def _invoke(self, site: Site, target: Expr) -> Exit | None:
        """Make the call. If it never returns, the result ends the node."""
        lifter = self.lifter
        summaries = [self.outlines.summaries[callee] for callee in site.callees]
        callee = Signature(site.address, REGISTERS, REGISTERS)
        if not site.plain:
            callee = _shared_signature(site.address, summaries)
        held = enumerate(lifter.registers)
        arguments = [v if r in callee.arguments else Op.UNUSED() for r, v in held]
        back = site.block.last.next if site.block else 0
        if not site.plain:
            arguments += [*calling.pop_words(lifter, callee.takes, self._stack()), back]
        call = self._call(site, target, arguments)
        calling.accept(lifter, callee, partial(Op.RETURNED, call), self._stack())
        returns = site.plain or any(summary.final for summary in summaries)
        return None if returns else self._tail(call)

    def _call(self, site: Site, target: Expr, arguments: list[Expr]) -> Var:
        self.sites.append(site)
        call = Op.INVOKE(len(self.sites) - 1, target, *arguments)
        return self.lifter.let("result", call)


def _shared_signature(address: int, summaries: list[Summary]) -> Signature:
    """Return the signature of a call that may lead to any of these routines."""
    changed = {register for summary in summaries for register in summary.outputs}
    needed = {register for summary in summaries for register in summary.inputs}
    needed.update(r for r in changed if any(each.may_keep(r) for each in summaries))
    return Signature(
        address,
        tuple(sorted(needed)),
        tuple(sorted(changed)),
        takes=summaries[0].takes if summaries else 0,
        leaves=summaries[0].leaves if summaries else 0,
    )
