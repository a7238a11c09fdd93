"""From a region of blocks to a function.

Nothing here trusts the analysis. An inlined call still pushes its return address, its
`ret` still pops and tests it, and a guessed target is compared before it is taken. The
optimizer removes only what it can prove to be redundant.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from synac.analysis.program import Block, Program
from synac.ir import calling
from synac.ir.expressions import Expr, Var, op
from synac.ir.function import Branch, End, Exit, Function, Guard, Jump, Node
from synac.ir.region import Region, Signature
from synac.ir.semantics import Builder, Mode
from synac.runtime.opcodes import MEMORY_SIZE

MAX_CHAIN = 6  # more guesses than this are searched by halves
Way = Callable[[Builder], End]  # goes on from a builder's state


@dataclass(eq=False)
class Frame:
    """One copy of a region: the function's own, or one for each inlined call."""

    region: Region
    caller: Frame | None = None
    return_address: int = 0
    nodes: dict[int, Node] = field(default_factory=dict)


class Lifter:
    def __init__(
        self, program: Program, signatures: Mapping[int, Signature], mode: Mode
    ) -> None:
        self.program = program
        self.signatures = signatures
        self.mode = mode
        self._pending: list[tuple[Frame, Block]] = []
        self._return_node: Node | None = None
        self._routine: Signature | None = None
        self._params: list[Var] = []
        self._rooms: dict[int, Expr] = {}  # for each recursion that the function calls

    def lift(self, region: Region, routine: Signature | None = None) -> Function:
        """A block's function, or that of a routine."""
        self._return_node, self._routine, self._params = None, routine, []
        start = self._builder([op("register", r) for r in range(8)], region.entry)
        if routine:
            self._params, start.registers = calling.parameters(routine)
            if self.mode.debug:
                start.do("begin")
        elif self.mode.locals:
            for register in range(8):
                start.set(register, op("register", register))
        called = sorted({entry for each in region.calls.values() for entry in each})
        self._rooms = {
            entry: start.let("room", op("room", entry))
            for entry in called
            if self.signatures[entry].deep and not routine
        }
        frame = Frame(region)
        first = (
            self._enter(start, frame)
            if region.enters
            else self._go(start, frame, region.entry)
        )
        while self._pending:
            frame, block = self._pending.pop()
            node = frame.nodes[block.start]
            builder = self._builder(node.params, block.start)
            node.body, node.end = builder.body, self._block(builder, frame, block)
        # A debugger may watch any word, so no write is taken to be harmless.
        code = range(MEMORY_SIZE) if self.mode.debug else self.program.code
        entry = Node(region.entry, self._params[:], start.body, first)
        return Function(entry, code, region.hot, routine)

    def _builder(self, registers: Sequence[Expr], address: int) -> Builder:
        held = registers if self.mode.locals else [op("register", r) for r in range(8)]
        builder = Builder(self.program, self.mode, list(held), self._routine)
        builder.address = address
        return builder

    def _enter(self, start: Builder, frame: Frame) -> End:
        """Try the whole routine as a Python call, before running it as blocks."""
        entry = frame.region.entry
        callee, node = self.signatures[entry], self._new_node(entry)
        builder = self._builder(node.params, entry)

        def blocks(side: Builder) -> End:
            return self._go(side, frame, entry)

        def attempt(side: Builder) -> End:
            if callee.memoized:
                value = calling.recall(side, callee)
            else:
                value = side.let("room", op("room", entry))

            def whole(side: Builder) -> End:
                if callee.memoized:
                    calling.take_results(side, callee, value, counted=True)
                else:
                    calling.call(side, callee, value)
                return side.exit("jump", side.let("target", op("pop")))

            test = op("found", value) if callee.memoized else value
            return self._branch(side, test, whole, blocks)

        # On an empty stack its `ret` halts, and pc has to say which `ret` that was.
        node.body = builder.body
        node.end = self._branch(builder, op("stack_empty"), blocks, attempt)
        return Jump(node, start.registers[:])

    def _side(self, main: Builder, finish: Way) -> Jump:
        """An edge to a new node, which starts from the registers as they are."""
        main.count()
        side = self._builder(main.registers, main.address)
        return Jump(Node(main.address, [], side.body, finish(side)), [])

    def _branch(
        self,
        builder: Builder,
        condition: Expr,
        yes: Way,
        no: Way,
    ) -> Branch:
        return Branch(condition, self._side(builder, yes), self._side(builder, no))

    def _new_node(self, address: int) -> Node:
        params = [Var(f"r{r}", address) for r in range(8) if self.mode.locals]
        return Node(address, params, [], Exit("jump", address))

    def _go(self, builder: Builder, frame: Frame, target: Expr) -> End:
        """Continue at an address: inside the function if the frame holds it."""
        if not isinstance(target, int) or target not in frame.region.blocks:
            return builder.exit("jump", target)
        if not self.mode.locals and frame.nodes:
            return builder.exit("jump", target)  # at -O0 not even a loop stays inside
        if self._routine and self._is_own_entry(frame, target) and frame.nodes:
            calling.call(builder, self._routine, 0)  # a tail call, so that it is cached
            return calling.give_results(builder, self._routine, self._params)
        if target not in frame.nodes:
            frame.nodes[target] = self._new_node(target)
            self._pending.append((frame, self.program.blocks[target]))
        builder.count()
        return Jump(frame.nodes[target], builder.registers[: 8 * self.mode.locals])

    def _is_own_entry(self, frame: Frame, address: int) -> bool:
        memoized = self._routine is not None and self._routine.memoized
        return memoized and not frame.caller and address == frame.region.entry

    def _block(self, builder: Builder, frame: Frame, block: Block) -> End:
        start = block.start
        repeats = start in self.program.loops or frame.region.recursive
        if self.mode.debug and (repeats or self._is_own_entry(frame, start)):
            builder.guard(op("either", op("late"), op("overflow")))
        last = block.last
        for instruction in block.instructions:
            if not instruction.ends_block:
                builder.translate(instruction)
        if not last.ends_block:
            return self._go(builder, frame, last.next)
        values = builder.read(last)
        if last.name == "halt":
            return builder.exit("halt", last.address)
        if last.name == "ret":
            return self._return(builder, frame)
        builder.uncounted += 1
        if last.name == "call":
            builder.do("push", last.next)
            return self._call(builder, frame, block, values[0])
        guesses = [target for target in block.targets if target in frame.region.blocks]

        def jump(side: Builder) -> End:
            return self._switch(
                side, values[-1], {a: self._way(frame, a) for a in guesses}
            )

        def fall_through(side: Builder) -> End:
            return self._go(side, frame, last.next)

        if last.name == "jmp":
            return jump(builder)
        arms = (jump, fall_through) if last.name == "jt" else (fall_through, jump)
        return self._branch(builder, values[0], *arms)

    def _call(self, builder: Builder, frame: Frame, block: Block, target: Expr) -> End:
        region = frame.region
        frames = {entry: frame for entry in block.callees if entry in region.recursive}
        for callee in region.inlined.get(block.start, ()):
            frames[callee.entry] = Frame(callee, frame, block.last.next)
        ways: dict[int, Way] = {
            entry: self._way(f, entry) for entry, f in frames.items()
        }
        for entry in region.calls.get(block.start, ()):
            ways[entry] = partial(
                self._call_function, frame, block, self.signatures[entry]
            )
        return self._switch(builder, target, ways)

    def _call_function(
        self, frame: Frame, block: Block, callee: Signature, builder: Builder
    ) -> End:
        room = self._rooms.get(callee.entry, 0)
        if room:
            builder.body.append(
                Guard(op("eq", room, 0), builder.exit("jump", callee.entry))
            )
        calling.call(builder, callee, room)
        builder.let("target", op("pop"))
        return self._go(builder, frame, block.last.next)

    def _way(self, frame: Frame, address: int) -> Way:
        return lambda builder: self._go(builder, frame, address)

    def _return(self, builder: Builder, frame: Frame) -> End:
        if self._routine and not frame.caller:
            builder.uncounted += 1
            return calling.give_results(builder, self._routine, self._params)
        if not (frame.caller or frame.region.recursive or self.mode.debug):
            return builder.exit("return", builder.address)
        builder.guard(op("stack_empty"), "halt")
        builder.uncounted += 1
        target = builder.let("target", op("pop"))
        if frame.caller:
            back = frame.return_address
            return self._switch(builder, target, {back: self._way(frame.caller, back)})
        if not frame.region.recursive:
            return builder.exit("jump", target)
        builder.count()
        return Jump(self._shared_return(frame), [*builder.registers, target])

    def _shared_return(self, frame: Frame) -> Node:
        """The one node that sends each `ret` of a recursion back to its call."""
        if self._return_node is None:
            region = frame.region
            node = self._return_node = self._new_node(region.entry)
            builder = self._builder(node.params, region.entry)
            node.params.append(target := Var("target", region.entry))
            blocks = (self.program.blocks[start] for start in sorted(region.blocks))
            sites = [b.last.next for b in blocks if region.recursive & set(b.callees)]
            node.body = builder.body
            node.end = self._switch(
                builder, target, {a: self._way(frame, a) for a in sites}
            )
        return self._return_node

    def _switch(self, builder: Builder, target: Expr, ways: dict[int, Way]) -> End:
        """Go to a target, staying inside if it is one of the addresses in `ways`."""
        if isinstance(target, int) and target in ways:
            return ways[target](builder)
        if isinstance(target, int) or not ways or not self.mode.locals:
            return builder.exit("jump", target)

        def among(keep: Callable[[int], bool]) -> Way:
            kept = {address: way for address, way in ways.items() if keep(address)}
            return lambda side: self._switch(side, target, kept)

        if len(ways) > MAX_CHAIN:
            middle = sorted(ways)[len(ways) // 2]
            lower, upper = among(lambda a: a < middle), among(lambda a: a >= middle)
            return self._branch(builder, op("gt", middle, target), lower, upper)
        first = next(iter(ways))
        others = among(lambda address: address != first)
        return self._branch(builder, op("eq", target, first), ways[first], others)
