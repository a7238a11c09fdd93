"""Python for calling a routine's function, and for leaving one."""

from collections.abc import Callable, Mapping, Sequence, Set

from synac.codegen.python import ATOM, BOOLEAN, COMPARISON, CONDITIONAL, SUM, Printer
from synac.codegen.syntax import Code, If, Try
from synac.ir.expressions import Expr, Op, Var, args_of, op
from synac.ir.function import Effect, Exit, Function, Guard, Let, Statement

RESULT = op("result")


class CallPrinter(Printer):
    def __init__(
        self,
        names: Mapping[Var, str],
        hoisted: Set[str],
        function: Function,
        title: Callable[[int], str],
    ) -> None:
        """`title` names the function of a routine."""
        super().__init__(names, hoisted, function.hot)
        self.routine = function.routine
        self.title = title

    def statement(
        self, statement: Statement, rest: Sequence[Statement] = ()
    ) -> list[Code]:
        match statement:
            case Guard(Op("call", (int(entry), room, *arguments)), way_out):
                targets = "".join(f"{name}, " for name in self._targets(rest))
                call = self._call(entry, room, way_out, arguments)
                line = f"{targets[:-2]} = {call}" if targets else call
                if self.routine and self.routine.memoized:  # it has nothing to add
                    return [line]
                return [Try(line, self._unwinding(entry, way_out))]
            case Guard(Op("ask", (int(entry), row, index, *arguments)), way_out):
                [target] = self._targets(rest)
                taken = self._locations(op("tuple", row, *arguments))
                name = "found" if target in taken else target
                call = self._call(entry, 0, way_out, [row, *arguments])
                again = f"{self.title(entry)}, {self._values([row, *arguments])}"
                miss = Try(f"{name} = {call}", f"raise leave.defer({again})")
                lookup = f"{name} = {self.value(row)}.get({self.value(index)})"
                copy = [f"{target} = {name}"] * (name != target)
                return [lookup, If(f"{name} is None", "", [miss]), *copy]
            case Let(_, Op("result")) | Effect("set", (_, Op("result"))):
                return []
            case Effect("cache", (row, index, value)):
                return [f"{self.value(row)}[{self.value(index)}] = {self.value(value)}"]
            case Effect("spend", (entries,)):
                return [f"RESULTS.credit -= {self.value(entries)}"]
            case Effect("begin"):
                return ["steps = 0"]
            case Effect("count", (number,)) if self.routine:
                return [f"steps += {self.value(number)}"]
        return super().statement(statement)

    def _repeats(self) -> bool:
        return self.in_loop or self.routine is not None

    def _targets(self, rest: Sequence[Statement]) -> list[str]:
        targets = []
        for statement in rest:
            if RESULT not in statement.reads():
                break
            if isinstance(statement, Let):
                targets.append(self.names[statement.var])
            else:
                targets.append(f"m.r{statement.reads()[0]}")
        return targets

    def _call(
        self, entry: int, room: Expr, way_out: Exit, arguments: list[Expr]
    ) -> str:
        """`room` is the words of stack that the recursion below may still use."""
        left = self.value(room)
        if self.routine:
            left = f"room - {len(way_out.pushes) or 1}"
        given = ", ".join(["m", left, *map(self.value, arguments)])
        return f"{self.title(entry)}({given})"

    def _unwinding(self, entry: int, way_out: Exit) -> str:
        if not self.routine:
            given = ", ".join([f"m, leave, {entry}", *self._held(way_out)])
            return f"return land({given})"
        return f"raise leave.through({', '.join(self._held(way_out))})"

    def _exit(self, way_out: Exit) -> list[Code]:
        if way_out.kind == "result":
            several = args_of(way_out.target, "tuple")
            return [f"return {self._values(several or [way_out.target])}"]
        if not self.routine or way_out.kind == "fault":
            return super()._exit(way_out)
        held = [] if self.routine.memoized else self._held(way_out)
        return [f"raise Leave({', '.join([self.value(way_out.target), *held])})"]

    def _operation(self, expr: Op) -> tuple[str, int]:
        match expr:
            case Op("row", key):
                return f"RESULTS[{self._values(key)}]", ATOM
            case Op("has", (row, index)):
                return f"{self.value(index, SUM)} in {self.value(row)}", COMPARISON
            case Op("found", (result,)):
                return f"{self.value(result)} is not None", COMPARISON
            case Op("item", (result, number, _)):
                return f"{self.value(result, ATOM)}[{number}]", ATOM
            case Op("tuple", items):
                return f"({self._values(items)})", ATOM
            case Op("unless_same", (new, old)):
                fresh, same = self.value(new, SUM), self.value(old, BOOLEAN)
                return f"{same} if {fresh} < 0 else {fresh}", CONDITIONAL
            case Op("room", (entry,)):
                return f"room_for(m, {entry})", ATOM
            case Op("recall", (debug, int(entry), *rest)):
                name = "recall_counting" if debug else "recall"
                return (
                    f"{name}(m, {entry}, {self.title(entry)}, {self._values(rest)})",
                    ATOM,
                )
            case Op("steps"):
                return "steps", ATOM
        return super()._operation(expr)

    def _negated(self, condition: Expr) -> str:
        match condition:
            case Op("found", (result,)):
                return f"{self.value(result)} is None"
            case Op("has", (row, index)):
                return f"{self.value(index, SUM)} not in {self.value(row)}"
        return super()._negated(condition)
