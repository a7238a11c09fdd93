"""From a region of blocks to a function.

Nothing here trusts the analysis. An inlined call still pushes its return address, its
`ret` still pops and tests it, and a guessed target is compared before it is taken. The
optimizer removes only what it can prove to be redundant.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from synac.analysis.program import Block, Program
from synac.analysis.purity import Pure
from synac.ir.expressions import Expr, Var, op
from synac.ir.function import Branch, End, Exit, Function, Jump, Node
from synac.ir.region import Region
from synac.ir.semantics import Builder, Mode
from synac.runtime.opcodes import MEMORY_SIZE

MAX_CHAIN = 6  # more guesses than this are searched by halves


@dataclass(eq=False)
class Frame:
    """One copy of a region: the function's own, or one for each inlined call."""

    region: Region
    caller: Frame | None = None
    return_address: int = 0
    nodes: dict[int, Node] = field(default_factory=dict)


class Lifter:
    def __init__(self, program: Program, pure: Mapping[int, Pure], mode: Mode) -> None:
        self.program = program
        self.pure = pure
        self.mode = mode
        self._remembering = {ret for proof in pure.values() for ret in proof.returns}
        self._pending: list[tuple[Frame, Block]] = []
        self._return_node: Node | None = None

    def lift(self, region: Region) -> Function:
        self._return_node = None
        start = Builder(self.program, self.mode, [op("register", r) for r in range(8)])
        start.address = region.entry
        if self.mode.locals:
            for register in range(8):
                start.set(register, op("register", register))
        first = self._go(start, Frame(region), region.entry)
        while self._pending:
            frame, block = self._pending.pop()
            node = frame.nodes[block.start]
            builder = self._builder(node.params, block.start)
            node.body, node.end = builder.body, self._block(builder, frame, block)
        # A debugger may watch any word, so no write is taken to be harmless.
        code = range(MEMORY_SIZE) if self.mode.debug else self.program.code
        return Function(Node(region.entry, [], start.body, first), code, region.hot)

    def _builder(self, registers: Sequence[Expr], address: int) -> Builder:
        held = registers if self.mode.locals else [op("register", r) for r in range(8)]
        builder = Builder(self.program, self.mode, list(held))
        builder.address = address
        return builder

    def _side(self, main: Builder, finish: Callable[[Builder], End]) -> Jump:
        """An edge to a new node, which starts from the registers as they are."""
        main.count()
        side = self._builder(main.registers, main.address)
        return Jump(Node(main.address, [], side.body, finish(side)), [])

    def _branch(
        self,
        builder: Builder,
        condition: Expr,
        yes: Callable[[Builder], End],
        no: Callable[[Builder], End],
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
        if target not in frame.nodes:
            frame.nodes[target] = self._new_node(target)
            self._pending.append((frame, self.program.blocks[target]))
        builder.count()
        return Jump(frame.nodes[target], builder.registers[: 8 * self.mode.locals])

    def _block(self, builder: Builder, frame: Frame, block: Block) -> End:
        start = block.start
        if self.mode.debug and (start in self.program.loops or frame.region.recursive):
            builder.guard(op("either", op("interrupted"), op("overflow")))
        if start not in self.pure:
            return self._run(builder, frame, block)
        proof = self.pure[start]
        hit = builder.let("known", self._recall(builder, proof))

        def answer(side: Builder) -> End:
            for index, register in enumerate(proof.outputs):
                side.set(register, op("item", hit, index))
            side.address = min(proof.returns)  # any will do: the stack is not empty
            return self._return(side, frame)

        found = op("found", hit)
        return self._branch(
            builder, found, answer, lambda b: self._run(b, frame, block)
        )

    def _recall(self, builder: Builder, proof: Pure) -> Expr:
        inputs = [builder.registers[register] for register in proof.inputs]
        cells = [builder.let("word", op("load", cell)) for cell in proof.cells]
        return op(
            "recall",
            op("tuple", proof.entry, *inputs, *cells),
            op("tuple", *proof.outputs),
            op("tuple", *(builder.registers[register] for register in proof.carried)),
        )

    def _run(self, builder: Builder, frame: Frame, block: Block) -> End:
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
            return self._switch(side, values[-1], dict.fromkeys(guesses, frame))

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
        return self._switch(builder, target, frames)

    def _return(self, builder: Builder, frame: Frame) -> End:
        if builder.address in self._remembering:
            builder.do("remember", *builder.registers)
        if not (frame.caller or frame.region.recursive or self.mode.debug):
            return builder.exit("return", builder.address)
        builder.guard(op("stack_empty"), "halt")
        builder.uncounted += 1
        target = builder.let("target", op("pop"))
        if frame.caller:
            return self._switch(builder, target, {frame.return_address: frame.caller})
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
            node.end = self._switch(builder, target, dict.fromkeys(sites, frame))
        return self._return_node

    def _switch(self, builder: Builder, target: Expr, frames: dict[int, Frame]) -> End:
        """Go to a target, staying inside if it is one of the addresses in `frames`."""
        if isinstance(target, int) and target in frames:
            return self._go(builder, frames[target], target)
        if isinstance(target, int) or not frames or not self.mode.locals:
            return builder.exit("jump", target)

        def among(keep: Callable[[int], bool]) -> Callable[[Builder], End]:
            kept = {
                address: frame for address, frame in frames.items() if keep(address)
            }
            return lambda side: self._switch(side, target, kept)

        if len(frames) > MAX_CHAIN:
            middle = sorted(frames)[len(frames) // 2]
            lower, upper = among(lambda a: a < middle), among(lambda a: a >= middle)
            return self._branch(builder, op("gt", middle, target), lower, upper)
        first = next(iter(frames))
        return self._branch(
            builder,
            op("eq", target, first),
            lambda side: self._go(side, frames[first], first),
            among(lambda address: address != first),
        )
