"""The compiler's policy for lifting: whatever is rare gets a guard and a side exit.

Nothing here trusts the analysis. An inlined call still pushes its return address, its
`ret` still pops and tests it, and a guessed target is compared before it is taken. The
optimizer removes only what it can prove to be redundant.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from synac.compiler.analysis.code.blocks import Block, address_of
from synac.compiler.analysis.code.program import Program
from synac.compiler.analysis.instructions import Instruction, Opcode
from synac.compiler.ir.exact_calls import ExactCalls
from synac.compiler.ir.expressions import Expr, Var, negated
from synac.compiler.ir.function import End, Exit, Function, Node, Via
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.lift import IN_MACHINE, Frame, Lifter, Way
from synac.compiler.ir.linker import Linker
from synac.compiler.ir.operations import Op
from synac.compiler.ir.region import Region
from synac.compiler.ir.signature import REGISTERS, Signature
from synac.runtime.opcodes import MEMORY_SIZE, MOD, R0

STACK_EMPTY = negated(Op.STACK())


@dataclass(frozen=True)
class Mode:
    optimize: bool = True  # or else each function holds one plain block, as for -O0
    debug: bool = False  # count instructions, and leave faults to the interpreter
    watches: bool = False  # any word may be guarded, and not only those of the code
    exact_faults: bool = False  # the interpreter takes them, and so has the whole stack
    by_label: bool = False  # addresses are written by label, if there is a source
    for_people: bool = True  # it will be read, so it gets comments and neatening


class Exact:
    traces = False
    max_chain = 6  # a comparison that fails costs about as much as one that halves

    def __init__(
        self,
        program: Program,
        signatures: Mapping[int, Signature],
        mode: Mode,
        linker: Linker | None,
        region: Region,
        routine: Signature | None = None,
        tail_calls: bool = False,
    ) -> None:
        """Prepare to lift a block's function, or that of a routine.

        With `tail_calls`, a jump to the routine's start is a call. So it is in one that
        is memoized, so that the result is cached.
        """
        self.tail_calls = tail_calls or (routine is not None and routine.memoized)
        self.program, self.signatures = program, signatures
        self.region, self.routine = region, routine
        self.uses_locals = mode.optimize and region.is_optimized
        self.debug = mode.debug
        self.exact_faults = mode.exact_faults or mode.debug
        self.watches = mode.watches or mode.debug
        self.counter = (Op.COUNT_STEPS if routine else Op.COUNT) if mode.debug else None
        self.lifter = Lifter(program, self, address_of(region.entry), linker)
        self.calls = ExactCalls(self.lifter, routine, self.exit)
        self._rooms: dict[int, Expr] = {}  # for each recursion that the function calls
        self._return_node: Node | None = None

    def lift(self) -> Function:
        lifter, region, frame = self.lifter, self.region, Frame(self.region)
        first: Way = partial(lifter.enter, frame, region.entry)
        if self.routine:
            self.calls.receive()
        elif self._is_one_straight_block():
            # Most functions are. With no node to merge at, and none but the registers
            # that it reads, the passes take half the time.
            block = self.program.blocks[region.entry]
            first = partial(lifter.block, frame, block)
            read = {word - R0 for i in block.instructions for word in i.sources}
            for register in sorted(read & {*REGISTERS}) if self.uses_locals else ():
                lifter.set(register, Op.REGISTER(register))
        elif self.uses_locals:
            for register in REGISTERS:
                lifter.set(register, Op.REGISTER(register))
            for entry in sorted({e for each in region.calls.values() for e in each}):
                if self.signatures[entry].deep:
                    self._rooms[entry] = lifter.let("room", Op.ROOM(entry))
        if region.enters:
            attempt = partial(self._call_or_blocks, first)
            first = partial(lifter.jump, lifter.merge(region.entry, attempt))
        node = lifter.function(self.calls.params, first)
        code = range(MEMORY_SIZE) if self.watches else self.program.code
        return Function(node, code, region.hot, self.routine)

    def _is_one_straight_block(self) -> bool:
        region, block = self.region, self.program.blocks[self.region.entry]
        is_alone = region.blocks == {region.entry} and not region.inlined
        has_calls = region.enters or region.calls or region.recursive
        is_patched = not self.program.written.isdisjoint(block.words)
        repeats = region.entry in (*block.successors, block.onward)
        return is_alone and not (has_calls or is_patched or repeats)

    def exit(self, via: Via, target: Expr) -> Exit:
        lifter = self.lifter
        lifter.count()
        held = REGISTERS if self.uses_locals else ()
        if self.routine:  # a memoized call changes nothing, so it can just be dropped
            held = () if self.routine.memoized else self.routine.arguments
        values = ((register, lifter.registers[register]) for register in held)
        registers = {r: value for r, value in values if value is not IN_MACHINE[r]}
        return Exit(via, target, lifter.address, registers)

    def side_exit(self, condition: Expr, via: Via = Via.FALLBACK) -> None:
        """Leave before the current instruction, if the condition holds."""
        self.lifter.guard(condition, self.exit(via, self.lifter.address))

    def check(self, failure: Expr) -> None:
        if self.exact_faults:
            self.side_exit(failure)
        else:  # machines need not agree on the state at a fault, so none is written
            address = self.lifter.address
            self.lifter.guard(failure, Exit(Via.FAULT, address, address))

    def check_opcode(self) -> None:
        """Test a switched opcode early, if its operands may fault before `switched`.

        Those words may not be operands at all once the opcode has changed. A write to
        any other opcode invalidates the function, so it needs no test.
        """
        instruction = self.program.instructions[self.lifter.address]
        is_patched = not self.program.written.isdisjoint(instruction.words[1:])
        if is_patched and self.program.is_switched(instruction):
            self.side_exit(Op.NO_OPERATION(Op.LOAD(self.lifter.address)))

    def check_target(self, target: Expr) -> None:
        """Leave a jump out of memory to the interpreter, which notes where it was."""
        if self.exact_faults and not isinstance(target, int):
            self.side_exit(Op.GT(target, MASK))

    def switched(self, instruction: Instruction, values: list[Expr]) -> Expr:
        lifter, usual = self.lifter, instruction.opcode
        opcode = lifter.let("opcode", Op.LOAD(lifter.address))
        divides_by_zero = Op.BOTH(Op.EQ(opcode, MOD), Op.EQ(values[1], 0))
        is_unfit = Op.EITHER(Op.NO_OPERATION(opcode), divides_by_zero)
        result = Op.OPERATE(opcode, *values)
        if usual is Opcode.MOD:
            self.side_exit(is_unfit)
            return result
        self.side_exit(Op.BOTH(Op.NE(opcode, usual.value), is_unfit))
        return Op.SELECT(Op.EQ(opcode, usual.value), Op[usual.name](*values), result)

    def enter_block(self, frame: Frame, block: Block) -> None:
        repeats = block.start in self.program.loops or frame.region.recursive
        if self.debug and (repeats or self._calls_at(frame, block.start)):
            self.side_exit(Op.EITHER(Op.OUT_OF_STEPS(), Op.OVERFLOW()))

    def patched_operand(self, place: int) -> Expr:
        lifter = self.lifter
        word = lifter.let("word", Op.LOAD(place))
        if self.debug:  # the debugger has to see which registers are read
            self.side_exit(Op.GT(word, MASK))
            return word
        if self.exact_faults:
            self.side_exit(Op.GT(word, R0 + 7))
        named = Op.OPERAND(lifter.address, word, *lifter.registers)
        return lifter.let("operand", Op.SELECT(Op.GT(word, MASK), named, word))

    def patched_destination(self, place: int, result: Callable[[], Expr]) -> None:
        lifter = self.lifter
        word = lifter.let("destination", Op.LOAD(place))
        self.check(1 if self.debug else Op.EITHER(Op.GT(R0, word), Op.GT(word, R0 + 7)))
        value = lifter.let("result", result())
        for register, old in enumerate(lifter.registers[:]):
            lifter.set(register, Op.SELECT(Op.EQ(word, R0 + register), value, old))

    def push(self, value: Expr) -> None:
        self.lifter.do(Op.PUSH, value)

    def pop(self) -> Expr:
        if not self.debug:
            return Op.POP_OR_FAULT(self.lifter.address)
        self.side_exit(STACK_EMPTY)
        return Op.POP()

    def read(self) -> Expr:
        self.side_exit(negated(Op.INPUT()), Via.WAIT)
        return Op.READ()

    def put(self, value: Expr) -> None:
        self.lifter.do(Op.PUT, Op.AND(value, 255))

    def store(self, address: Expr, value: Expr) -> None:
        changes_code = Op.CHANGES_CODE(address, value)
        if not isinstance(address, int):
            self.side_exit(Op.EITHER(Op.GT(address, MASK), changes_code))
        elif self.watches or self.program.holds_code(address):
            self.side_exit(changes_code)
        self.lifter.do(Op.STORE, address, value)

    def halt(self) -> End:
        return self.exit(Via.HALT, self.lifter.address)

    def jump(self, frame: Frame, block: Block, target: Expr) -> End:
        if block.returns:
            return self._return(frame, target)
        inside = [start for start in block.targets if start in frame.region.blocks]
        return self.lifter.switch(frame, target, self.lifter.ways(frame, inside))

    def go(self, frame: Frame, target: int) -> End:
        # At -O0 not even a loop stays inside the function.
        if not (self.uses_locals and target in frame.region.blocks):
            return self.leave(frame, address_of(target))
        if self.routine and self._calls_at(frame, target):
            self.calls.call(self.routine, 0)
            return self.calls.give_results()
        return self.lifter.enter(frame, target)

    def leave(self, frame: Frame, target: Expr) -> End:
        return self.exit(Via.JUMP, target)

    def call(self, frame: Frame, block: Block, target: Expr) -> End:
        lifter, region = self.lifter, frame.region
        self.push(lifter.at(block.last.next))
        ways = lifter.ways(frame, (e for e in block.callees if e in region.recursive))
        for callee in region.inlined.get(block.start, ()):
            ways |= lifter.ways(Frame(callee, frame, block.onward), [callee.entry])
        for entry in region.calls.get(block.start, ()):
            ways[entry] = partial(self._call_function, frame, entry, block)
        return lifter.switch(frame, target, ways)

    def ret(self, frame: Frame, block: Block) -> End:
        lifter, stays = self.lifter, frame.caller or block.targets
        if self.routine and not (stays or self.routine.sees_return):
            lifter.uncounted += 1
            return self.calls.give_results()
        if not (stays or self.routine or frame.region.recursive or self.exact_faults):
            return self.exit(Via.RETURN, lifter.address)
        self.side_exit(STACK_EMPTY, Via.HALT)
        target = lifter.let("target", Op.POP())
        if self.exact_faults:  # the exit needs the word on the stack
            self.push(target)
            self.check_target(target)
            target = lifter.let("target", Op.POP())
        lifter.uncounted += 1
        if block.targets:
            return self.jump(frame, block, target)
        return self._return(frame, target)

    def _return(self, frame: Frame, target: Expr) -> End:
        lifter = self.lifter
        if frame.caller:
            return lifter.switch(
                frame, target, lifter.ways(frame.caller, [frame.return_to])
            )
        if self.routine:
            return self.calls.give_results(target)
        if frame.region.recursive:
            return lifter.jump(self._shared_return(frame), target)
        return self.leave(frame, target)

    def _calls_at(self, frame: Frame, start: int) -> bool:
        return self.tail_calls and not frame.caller and start == frame.region.entry

    def _call_function(self, frame: Frame, entry: int, block: Block) -> End:
        lifter, callee = self.lifter, self.signatures[entry]
        if self.routine and self.routine.entry == entry:
            callee = self.routine
        if room := self._rooms.get(entry, 0):
            lifter.guard(Op.EQ(room, 0), self.exit(Via.JUMP, entry))
        if callee.takes:
            lifter.guard(Op.SHORTER_THAN(callee.takes + 1), self.exit(Via.JUMP, entry))
        target = self.calls.call_and_return(callee, room)
        if callee.is_certain and not block.last.data:
            return self.go(frame, block.onward)
        return lifter.switch(frame, target, lifter.ways(frame, [block.onward]))

    def _call_or_blocks(self, blocks: Way) -> End:
        """Try the whole routine as a Python call, before running it as blocks."""
        lifter, calls = self.lifter, self.calls
        callee = self.signatures[self.region.entry]

        def recalled(known: Var) -> End:
            calls.take_results(callee, known)
            return self.exit(Via.JUMP, lifter.let("target", Op.POP()))

        def called(form: Signature, otherwise: Way) -> End:
            def call() -> End:
                return self.exit(Via.JUMP, calls.call_and_return(form, room))

            room = lifter.let("room", Op.ROOM(form.entry))
            return lifter.branch(room, call, otherwise)

        def cached() -> End:
            known = calls.recall(callee)
            return lifter.branch(Op.FOUND(known), partial(recalled, known), blocks)

        def attempt() -> End:
            if callee.uncached:
                recall = partial(lifter.jump, lifter.merge(callee.entry, cached))
                given = (lifter.registers[r] for r in callee.arguments)
                on_trial = lifter.let("on_trial", Op.ADMITS(callee.entry, *given))
                uncached = partial(called, callee.uncached, recall)
                return lifter.branch(on_trial, uncached, recall)
            return cached() if callee.memoized else called(callee, blocks)

        # With too few words it halts or faults, and pc has to say where that was.
        too_few = Op.SHORTER_THAN(callee.takes + 1) if callee.takes else STACK_EMPTY
        if self.exact_faults:
            too_few = Op.EITHER(too_few, Op.RETURNS_WILD())
        return lifter.branch(too_few, blocks, attempt)

    def _shared_return(self, frame: Frame) -> Node:
        """Return the one node that sends each `ret` of a recursion back to its call."""
        if self._return_node is None:
            lifter, region = self.lifter, frame.region
            blocks = (self.program.blocks[start] for start in sorted(region.blocks))
            sites = [b.onward for b in blocks if region.recursive & set(b.callees)]
            ways = lifter.ways(frame, sites)
            target = Var("target", region.entry)
            switch = partial(lifter.switch, frame, target, ways)
            self._return_node = lifter.merge(region.entry, switch)
            self._return_node.params.append(target)
        return self._return_node
