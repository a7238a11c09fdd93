"""From a region of blocks to a function.

The lifter knows what each instruction means. Its policy decides what to do about all
that is rare, and about calls: `exact.py` guards it, and the decompiler gives up on it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from synac.compiler.analysis.code.blocks import Block, address_of
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.ir.expressions import Expr, Var
from synac.compiler.ir.function import (
    Branch,
    Effect,
    End,
    Exit,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Text,
    Via,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.linker import Linker
from synac.compiler.ir.operations import Op
from synac.compiler.ir.origins import NO_ORIGIN, Addresses, Event, Origin
from synac.compiler.ir.region import Region
from synac.compiler.ir.signature import REGISTERS
from synac.runtime.opcodes import R0

IN_MACHINE = [Op.REGISTER(r) for r in REGISTERS]  # before a function sets them
Way = Callable[[], End]  # lifts what follows, from the lifter's present state


@dataclass(eq=False)
class Frame:
    """One copy of a region: the function's own, or one for each inlined call."""

    region: Region
    caller: Frame | None = None
    return_to: int = 0  # the block in the caller
    nodes: dict[int, Node] = field(default_factory=dict)


class Policy(Protocol):
    """Decides how rare events and calls are lifted.

    Each method adds to the current node.
    """

    uses_locals: bool  # registers live in variables, rather than in the machine
    counter: Op | None  # counts the instructions that run
    traces: bool  # steps are given their origins
    max_chain: int  # more guessed targets than this are searched by halves

    def enter_block(self, frame: Frame, block: Block) -> None: ...
    def patched_operand(self, place: int) -> Expr: ...
    def patched_destination(self, place: int, result: Callable[[], Expr]) -> None: ...
    def check(self, failure: Expr) -> None: ...
    def check_opcode(self) -> None: ...

    def check_target(self, target: Expr) -> None: ...

    def switched(self, instruction: Instruction, values: list[Expr]) -> Expr | None:
        """Return the result of whichever opcode is in memory, if that is followed."""

    def push(self, value: Expr) -> None: ...
    def pop(self) -> Expr: ...
    def read(self) -> Expr: ...
    def put(self, value: Expr) -> None: ...
    def store(self, address: Expr, value: Expr) -> None: ...
    def go(self, frame: Frame, target: int) -> End: ...
    def leave(self, frame: Frame, target: Expr) -> End: ...
    def call(self, frame: Frame, block: Block, target: Expr) -> End: ...
    def jump(self, frame: Frame, block: Block, target: Expr) -> End: ...
    def ret(self, frame: Frame, block: Block) -> End: ...
    def halt(self) -> End: ...


class Lifter:
    """Builds one node at a time, and tracks the registers through its statements."""

    def __init__(
        self,
        program: Program,
        policy: Policy,
        address: int,
        linker: Linker | None = None,
    ) -> None:
        self.program, self.policy = program, policy
        self.at: Callable[[int], int] = linker.at if linker else int
        self._word = linker.word if linker else program.memory.__getitem__
        self.address = address  # of the instruction in hand
        self.origin = NO_ORIGIN  # of the steps that are made for it
        self.registers: list[Expr] = list(IN_MACHINE)
        self.body: list[Statement] = []
        self.uncounted = 0  # instructions
        self._pending: list[tuple[Node, Way]] = []

    def function(self, params: Sequence[Var], first: Way) -> Node:
        """Lift a function, and return its entry node."""
        entry = Node(self.address, list(params), self.body, first())
        while self._pending:
            node, way = self._pending.pop()
            self.address, self.body = node.address, node.body
            if self.policy.uses_locals:
                self.registers = list(node.params[:8])
            self.origin = NO_ORIGIN
            node.end = self._ended(way())
        return entry

    def _ended(self, end: End) -> End:
        if end.origin is NO_ORIGIN:
            end.origin = self.origin
        return end

    def let(self, name: str, value: Expr) -> Var:
        self.body.append(Let(var := Var(name, self.address, self.origin), value))
        return var

    def do(self, op: Op, *args: Expr) -> None:
        self.body.append(Effect(op, args, self.address, self.origin))

    def guard(self, condition: Expr, way_out: Exit) -> None:
        way_out.origin = self.origin
        self.body.append(Guard(condition, way_out))

    def set(self, register: int, value: Expr) -> None:
        if self.policy.uses_locals:
            self.registers[register] = self.let(f"r{register}", value)
        else:
            self.do(Op.SET, register, value)

    def count(self) -> None:
        if self.policy.counter and self.uncounted:
            self.do(self.policy.counter, self.uncounted)
        self.uncounted = 0

    def merge(self, address: int, way: Way) -> Node:
        """Add a node that any edge may lead to, because it takes all the registers."""
        params = [Var(f"r{r}", address) for r in REGISTERS if self.policy.uses_locals]
        node = Node(address, params, [], Exit(Via.FAULT, address, address))
        self._pending.append((node, way))
        return node

    def jump(self, node: Node, *extra: Expr) -> Jump:
        self.count()
        registers = self.registers if self.policy.uses_locals else []
        origin = self.origin
        if origin.events:
            event = origin.events[0]._replace(onward=node.address)
            origin = Origin(origin.instructions, (event,))
        return Jump(node, [*registers, *extra], self.address, origin)

    def enter(self, frame: Frame, start: int) -> Jump:
        """Go to the frame's copy of a block."""
        if start not in frame.nodes:
            block = partial(self.block, frame, self.program.blocks[start])
            frame.nodes[start] = self.merge(address_of(start), block)
        return self.jump(frame.nodes[start])

    def way(self, frame: Frame, target: int) -> Way:
        return partial(self.policy.go, frame, target)

    def ways(self, frame: Frame, starts: Iterable[int]) -> dict[int, Way]:
        """Return a way to each of these blocks, by address."""
        return {address_of(start): self.way(frame, start) for start in starts}

    def branch(
        self, condition: Expr, yes: Way, no: Way, is_taken: bool | None = None
    ) -> Branch:
        """Lift both arms of a branch.

        If it is the instruction's own, `is_taken` says whether `yes` is its jump.
        """
        is_other_taken = None if is_taken is None else not is_taken
        arms = self._arm(yes, is_taken), self._arm(no, is_other_taken)
        return Branch(condition, *arms, self.address, self.origin)

    def switch(self, frame: Frame, target: Expr, ways: Mapping[int, Way]) -> End:
        """Go to a target, by its own way if it is one of these addresses."""
        if isinstance(target, int) and target in ways:
            return ways[target]()
        if isinstance(target, int) or not ways or not self.policy.uses_locals:
            return self.policy.leave(frame, target)

        def among(addresses: Iterable[int]) -> Way:
            return partial(self.switch, frame, target, {a: ways[a] for a in addresses})

        if len(ways) > self.policy.max_chain:
            middle = sorted(ways)[len(ways) // 2]
            lower = among(address for address in ways if address < middle)
            upper = among(address for address in ways if address >= middle)
            return self.branch(Op.GT(self.at(middle), target), lower, upper)
        first, *others = ways
        return self.branch(Op.EQ(target, self.at(first)), ways[first], among(others))

    def _arm(self, way: Way, is_taken: bool | None) -> Jump:
        self.count()
        registers, body, origin = self.registers, self.body, self.origin
        self.registers, self.body = registers[:], []
        if origin.instructions:
            events = () if is_taken is None else (Event(self.address, is_taken),)
            self.origin = Origin(origin.instructions, events)
        node = Node(self.address, [], self.body, self._ended(way()))
        edge = Jump(node, [], self.address, self.origin)
        self.registers, self.body, self.origin = registers, body, origin
        return edge

    def block(self, frame: Frame, block: Block) -> End:
        """Add a block's instructions to the current node."""
        policy, last = self.policy, block.last
        policy.enter_block(frame, block)
        for instruction in block.instructions:
            values = self._operands(instruction)
            if not instruction.ends_block:
                self._instruction(instruction, values)
                self.uncounted += 1
        onward = self.way(frame, block.onward)
        if not last.ends_block:
            return onward()
        if last.opcode is Opcode.HALT:
            return policy.halt()
        if last.opcode is Opcode.RET:
            return policy.ret(frame, block)
        policy.check_target(values[-1])
        self.uncounted += 1
        if block.calls:
            return policy.call(frame, block, values[0])
        if block.walks_in:
            policy.push(self.at(last.next))
        taken = partial(policy.jump, frame, block, values[-1])
        if last.opcode in (Opcode.JMP, Opcode.CALL):
            return taken()
        if last.opcode is Opcode.JT:
            return self.branch(values[0], taken, onward, is_taken=True)
        return self.branch(values[0], onward, taken, is_taken=False)

    def _operands(self, instruction: Instruction) -> list[Expr]:
        """Begin an instruction, and give the values of the operands that it reads."""
        self.address = address = instruction.address
        if self.policy.traces:
            self.origin = Origin(Addresses([address]), (Event(address),))
        if instruction.address in self.program.written:
            self.policy.check_opcode()
        return [self._operand(place) for place in instruction.source_words]

    def _operand(self, place: int) -> Expr:
        if place in self.program.written:
            return self.policy.patched_operand(self.at(place))
        word = self._word(place)
        return word if word < R0 else self.registers[word - R0]

    def _instruction(self, instruction: Instruction, values: list[Expr]) -> None:
        match instruction.opcode, values:
            case Opcode.NOOP, _:
                pass
            case Opcode.PUSH, [value]:
                self.policy.push(value)
            case Opcode.OUT, [int(word)]:
                if not (self.body and isinstance(text := self.body[-1], Text)):
                    self.body.append(
                        text := Text(bytearray(), self.address, self.origin)
                    )
                text.data.append(word & 255)
                if self.address != text.address and self.policy.traces:
                    text.more.append(self.address)
            case Opcode.OUT, [value]:
                self.policy.put(value)
            case Opcode.WMEM, [address, value]:
                self.policy.store(address, value)
            case _ if instruction.address + 1 in self.program.written:
                result = partial(self._result, instruction, values)
                self.policy.patched_destination(
                    self.at(instruction.address + 1), result
                )
            case _:
                register = instruction.operands[0] - R0
                self.set(register, self._result(instruction, values))

    def _result(self, instruction: Instruction, values: list[Expr]) -> Expr:
        if self.program.is_switched(instruction):
            if (result := self.policy.switched(instruction, values)) is not None:
                return result
        opcode = instruction.opcode
        match opcode, values:
            case Opcode.SET, [value]:
                return value
            case Opcode.POP, _:
                return self.policy.pop()
            case Opcode.IN, _:
                return self.policy.read()
            case Opcode.RMEM, [address]:
                if not isinstance(address, int):
                    self.policy.check(Op.GT(address, MASK))
                return Op.LOAD(address)
            case Opcode.MOD, [_, 0]:
                self.policy.check(1)
            case Opcode.MOD, [_, divisor] if not isinstance(divisor, int):
                self.policy.check(Op.EQ(divisor, 0))
        return Op[opcode.name](*values)  # the others are named after their opcodes
