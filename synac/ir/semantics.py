"""What each instruction that is not a jump means, as statements."""

from dataclasses import dataclass

from synac.analysis.instructions import Instruction
from synac.analysis.program import Program
from synac.ir.expressions import MASK, Expr, Var, op
from synac.ir.function import Effect, Exit, Guard, Let, Statement, Text
from synac.ir.region import Signature
from synac.runtime.opcodes import R0


@dataclass(frozen=True)
class Mode:
    locals: bool = True  # registers live in variables, rather than in the machine
    debug: bool = False  # count instructions, and leave faults to the interpreter


class Builder:
    """Collects the statements of one node, and tracks the registers through them."""

    def __init__(
        self,
        program: Program,
        mode: Mode,
        registers: list[Expr],
        routine: Signature | None = None,
    ) -> None:
        self.program = program
        self.mode = mode
        self.routine = routine  # if the function is a routine's, rather than a block's
        self.registers = registers
        self.body: list[Statement] = []
        self.address = 0  # of the instruction in hand
        self.uncounted = 0

    def translate(self, instruction: Instruction) -> None:
        values = self.read(instruction)
        match instruction.name:
            case "noop":
                pass
            case "push":
                self.do("push", *values)
            case "out":
                self._output(*values)
            case "wmem":
                self._store(*values)
            case _:
                self._assign(instruction, values)
        self.uncounted += 1

    def read(self, instruction: Instruction) -> list[Expr]:
        """Begin an instruction, and give the values of the operands that it reads."""
        self.address = instruction.address
        places = zip(instruction.roles, instruction.words[1:], strict=True)
        return [self._operand(word) for role, word in places if role != "w"]

    def let(self, name: str, value: Expr) -> Var:
        self.body.append(Let(var := Var(name, self.address), value))
        return var

    def do(self, name: str, *args: Expr) -> None:
        self.body.append(Effect(name, args, self.address))

    def set(self, register: int, value: Expr) -> None:
        if self.mode.locals:
            self.registers[register] = self.let(f"r{register}", value)
        else:
            self.do("set", register, value)

    def exit(self, kind: str, target: Expr) -> Exit:
        self.count()
        held = dict(enumerate(self.registers)) if self.mode.locals else {}
        if self.routine:  # a memoized call changes nothing, so it can just be dropped
            kept = () if self.routine.memoized else self.routine.arguments
            held = {register: held[register] for register in kept}
        return Exit(kind, target, held)

    def guard(self, condition: Expr, kind: str = "fallback") -> None:
        """If the condition holds, leave before the instruction in hand."""
        way_out = self.exit(kind, self.address)
        self.body.append(Guard(condition, way_out))

    def count(self) -> None:
        if self.mode.debug and self.uncounted:
            self.do("count", self.uncounted)
        self.uncounted = 0

    def _check(self, failure: Expr) -> None:
        if self.mode.debug:
            self.guard(failure)
        else:  # machines need not agree on the state at a fault, so none is written
            self.body.append(Guard(failure, Exit("fault", self.address)))

    def _operand(self, place: int) -> Expr:
        word = self.program.memory[place]
        if place not in self.program.written:
            return word if word < R0 else self.registers[word - R0]
        live = self.let("word", op("load", place))
        if self.mode.debug:  # the debugger has to see which registers are read
            self.guard(op("gt", live, MASK))
            return live
        named = op("operand", self.address, live, *self.registers)
        return self.let("operand", op("select", op("gt", live, MASK), named, live))

    def _assign(self, instruction: Instruction, values: list[Expr]) -> None:
        place = instruction.address + 1
        if place not in self.program.written:
            self.set(instruction.operands[0] - R0, self._result(instruction, values))
            return
        word = self.let("destination", op("load", place))
        invalid = op("either", op("gt", R0, word), op("gt", word, R0 + 7))
        self._check(1 if self.mode.debug else invalid)
        result = self.let("result", self._result(instruction, values))
        for register, old in enumerate(self.registers[:]):
            self.set(register, op("select", op("eq", word, R0 + register), result, old))

    def _result(self, instruction: Instruction, values: list[Expr]) -> Expr:
        match instruction.name:
            case "set":
                return values[0]
            case "pop" if self.mode.debug:
                self.guard(op("stack_empty"))
                return op("pop")
            case "pop":
                return op("pop", self.address)
            case "in":
                self.guard(op("input_empty"), "wait")
                return op("read")
            case "rmem":
                if not isinstance(values[0], int):
                    self._check(op("gt", values[0], MASK))
                return op("load", *values)
            case "mod" if not isinstance(values[1], int) or values[1] == 0:
                self._check(op("eq", values[1], 0))
        return op(instruction.name, *values)

    def _output(self, value: Expr) -> None:
        if not isinstance(value, int):
            self.do("put", op("and", value, 255))
        elif self.body and isinstance(last := self.body[-1], Text):
            last.data.append(value & 255)
        else:
            self.body.append(Text(bytearray([value & 255])))

    def _store(self, address: Expr, value: Expr) -> None:
        if not isinstance(address, int):
            self.guard(
                op("either", op("gt", address, MASK), op("guarded", address, value))
            )
        elif self.mode.debug or self.program.holds_code(address):
            self.guard(op("guarded", address, value))
        self.do("store", address, value)
