"""From each step of a function to statements, which takes it out of SSA form."""

from collections.abc import Container, Mapping, Sequence
from itertools import takewhile

from synac.compiler.codegen.addressing import Numbers
from synac.compiler.codegen.tree import (
    Assign,
    Body,
    Comment,
    Do,
    If,
    Raise,
    Return,
    Stmt,
    Try,
    Write,
    walk,
)
from synac.compiler.ir.expressions import (
    SMALL_NEGATIVE,
    Expr,
    Symbol,
    Var,
    op_of,
    packed,
    parts,
    variables,
)
from synac.compiler.ir.function import (
    Effect,
    Exit,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    ShortcutKind,
    Statement,
    Step,
    Text,
    Via,
)
from synac.compiler.ir.intervals import MASK
from synac.compiler.ir.operations import LOCATED, Apply, Op
from synac.compiler.ir.origins import NO_ADDRESSES, NO_ORIGIN, Addresses

TO_INTERPRETER = {Via.FALLBACK: Op.FALLBACK, Via.HALT: Op.HALT, Via.WAIT: Op.WAIT}
NOTES = {
    ShortcutKind.TRIPS: "In closed form: many iterations of the loop at {}.",
    ShortcutKind.CALLS: "In closed form: all the calls that {} would make.",
    ShortcutKind.WALK: "By slices: many iterations of the loop at {}.",
}
RESULT = Op.RESULT()  # of the call just before
MAX_ROW = 3  # assignments in one statement: for more, Python builds a tuple
MAX_RESULTS = 64  # more than any call has
Move = tuple[Expr, Expr]  # a target and its value


class Lowering:
    def __init__(
        self,
        function: Function,
        names: Mapping[Var, str],
        addressing: Numbers,
        is_cold: bool = False,
        twins: Container[int] = (),
    ) -> None:
        """What `is_cold` is written to be short, rather than fast.

        A plain call of a routine among the `twins` goes to its form without a cache.
        """
        self.is_cold, self.twins = is_cold, twins
        self.function, self.routine = function, function.routine
        self.addressing, self.title = addressing, addressing.function_name
        shared = {name: Var(name) for name in names.values()}
        self._variables = {var: shared[name] for var, name in names.items()}

    def named(self, expr: Expr) -> Expr:
        """Rewrite an expression with one variable per name, and subtractions."""
        if not isinstance(expr, Apply):
            return self._variables[expr] if isinstance(expr, Var) else expr
        match expr:
            case Apply(Op.ADD, (a, int(b))) if SMALL_NEGATIVE <= b <= MASK:
                return Op.SUB(self.named(a), MASK + 1 - b)
            case Apply(Op.RECALL | Op.RECALL_COUNTING as op, (int(entry), *args)):
                function = Symbol(entry, self.title(entry))
                return op(self.addressing.at(entry), function, *map(self.named, args))
            case Apply(Op.ADMITS, (int(entry), *args)):
                trial = Symbol(entry, self.title(entry, "trial"))
                return Op.ADMITS(trial, *map(self.named, args))
            case Apply(Op.POP_OR_FAULT, (int(address),)) if self.is_cold:
                return Op.POP_ONE(self.addressing.at(address))
            case Apply(op, (int(address), *args)) if op in LOCATED:
                return op(self.addressing.at(address), *map(self.named, args))
            case Apply(Op.RANGE, (start, stop, 1)):
                return Op.RANGE(self.named(start), self.named(stop))
        return expr.op(*map(self.named, expr.args))

    def body(self, node: Node) -> Body:
        code: Body = []
        for after, step in enumerate(node.body, 1):
            if not _is_result(step):
                results = takewhile(_is_result, node.body[after : after + MAX_RESULTS])
                targets = [self._target(result) for result in results]
                code += _located(self._statement(step, targets), step)
        return code

    def edge(self, edge: Jump) -> Body:
        pairs = edge.moves()
        moves = [(self.named(param), self.named(arg)) for param, arg in pairs]
        code = _located(_parallel(moves, width=1), edge)
        for move in code if edge.origin.instructions else ():
            assert isinstance(move, Assign)
            own = (p for p in edge.node.params if self.named(p) in parts(move.target))
            folded = (edge.folded.get(param, NO_ADDRESSES) for param in own)
            move.origin = NO_ORIGIN.holding(*folded).running_as(edge.origin)
        return code

    def exit(self, way_out: Exit) -> Body:
        return _located(self._exit(way_out), way_out)

    def _target(self, step: Statement) -> Expr:
        if isinstance(step, Let):
            return self.named(step.var)
        return Op.REGISTER(step.reads()[0])

    def _statement(self, step: Statement, targets: list[Expr]) -> Body:
        """Lower one statement. If it is a call, `targets` take the results."""
        match step:
            case Let(var, value) if self._variables[var].name == "_":
                return [Do(self.named(value))]
            case Let(var, value):
                return _parallel([(self.named(var), self.named(value))], width=1)
            case Text(data):
                return [Write(bytes(data))]
            case Effect(Op.SHORTCUT, (int(address), int(kind))):
                note = NOTES[ShortcutKind(kind)]
                return [Comment(note.format(self.addressing.name(address)))]
            case Effect(Op.RESTORE, (address, *registers)):
                targets = [Op.REGISTER(register) for register in registers]
                return [
                    _assign(targets, self.named(Op.POP_RUN(address, len(registers))))
                ]
            case Effect(op, args):
                return [_assign(targets, self.named(op(*args)))]
            case Guard(Apply(Op.CALL, (int(entry), room, *arguments)), way_out):
                name = self.title(
                    entry, "uncached" if entry in self.twins else "routine"
                )
                call = _assign(
                    targets, self._call(Symbol(entry, name), room, way_out, arguments)
                )
                if self.routine and self.routine.memoized:  # it has no state to add
                    return [call]
                return [Try(0, [call], [self._unwinding(way_out)])]
            case Guard(Apply(Op.ASK, args), way_out):
                return self._ask(targets[0], way_out, *args)
            case Guard(condition, way_out):
                return [If(self.named(condition), self.exit(way_out))]
        raise NotImplementedError(step)

    def _ask(
        self,
        target: Expr,
        way_out: Exit,
        entry: Expr,
        row: Expr,
        index: Expr,
        *given: Expr,
    ) -> Body:
        """Look a result up, and call the routine if there is none."""
        assert isinstance(entry, int)
        call = self._call(Symbol(entry, self.title(entry)), 0, way_out, [row, *given])
        function, _, *arguments = call.args
        found = Var("found") if target in variables(*arguments) else target
        defer = Raise(Op.DEFER(function, *arguments))
        return [
            Assign(self.named(Op.LOOK_UP(row, index)), target=found),
            If(Op.MISSING(found), [Try(0, [Assign(call, target=found)], [defer])]),
            *_parallel([(target, found)], width=1),
        ]

    def _call(
        self, function: Symbol, room: Expr, way_out: Exit, given: list[Expr]
    ) -> Apply:
        """Write a call.

        `room` is the words of stack that the recursion below may still use.
        """
        left = self.named(room)
        if self.routine:
            left = Op.MINUS(Var("room"), len(way_out.pushes) or 1)
        return Op.CALL(function, left, *map(self.named, given))

    def _unwinding(self, way_out: Exit) -> Stmt:
        if self.routine:
            return Raise(Op.UNWIND_FRAME(*self._state(way_out)))
        return Return(Op.DEOPTIMIZE(self._target_of(way_out), *self._state(way_out)))

    def _target_of(self, way_out: Exit) -> Expr:
        is_address = way_out.via not in (Via.RESULT, Via.TAIL)
        if is_address and isinstance(way_out.target, int):
            return self.addressing.at(way_out.target)
        return self.named(way_out.target)

    def _state(self, way_out: Exit) -> list[Expr]:
        pushes = [Op.WITH_PUSHES(*way_out.pushes)] if way_out.pushes else []
        registers = [Op.WITH_REGISTER(*each) for each in way_out.registers.items()]
        return [self.named(part) for part in pushes + registers]

    def _exit(self, way_out: Exit) -> Body:
        target = self._target_of(way_out)
        if way_out.via in (Via.RESULT, Via.TAIL):
            return [Return(target)]
        if way_out.via is Via.FAULT:
            return [Return(Op.FAULT(target))]
        if self.routine:
            state = [] if self.routine.memoized else self._state(way_out)
            return [Raise(Op.UNWIND(target, *state))]
        if way_out.via in TO_INTERPRETER:
            return [Return(TO_INTERPRETER[way_out.via](target, *self._state(way_out)))]
        pushes = [self.named(value) for value in way_out.pushes]
        # A call whose return address is all that it pushes reads best as one.
        is_call = way_out.via is Via.JUMP and pushes == [way_out.address + 2]
        back = pushes.pop() if is_call and self.is_cold else None
        code: Body = [Do(Op.PUSH(value)) for value in pushes]
        # `+=` is the shorter, and with four words no slower than appending each.
        if len(pushes) > (3 if self.function.hot else 1):
            code = [Do(Op.PUSH_ALL(*pushes))]
        held = way_out.registers.items()
        writes: list[Move] = [(Op.REGISTER(r), self.named(value)) for r, value in held]
        if any(register in parts(target) for register, _ in writes):
            code.append(Assign(target, target=(address := Var("address"))))
            target = address
        if back is not None:
            target = Op.CALL_BLOCK(target, back)
        elif way_out.via is Via.RETURN and self.is_cold:
            target = Op.RETURN(target)
        elif way_out.via is Via.RETURN:
            target = Op.SELECT(Op.STACK(), Op.POP(), Op.HALT(target))
        return [*code, *_parallel(writes, MAX_ROW), Return(target)]


def _is_result(step: Statement) -> bool:
    return RESULT in step.reads()


def _assign(targets: Sequence[Expr], value: Expr) -> Stmt:
    return Assign(value, target=packed(targets)) if targets else Do(value)


def _located(code: Body, step: Step) -> Body:
    """Give statements the address and the origin of the step that they come from."""
    origin = step.origin
    if isinstance(step, Text):
        origin = origin.holding(Addresses(step.more))
    uncounted = origin.running_as(NO_ORIGIN)
    for statement in walk(code):
        statement.address, statement.origin = step.address, uncounted
    for statement in code:
        statement.origin = origin
    return code


def _parallel(moves: list[Move], width: int) -> Body:
    """Return a parallel assignment, with up to `width` copies to a statement."""
    moves = [(target, value) for target, value in moves if target != value]
    if len(moves) < 2:
        return [Assign(value, target=target) for target, value in moves]
    rows: list[list[Move]] = []
    while free := [move for move in moves if not _is_read(move[0], moves)]:
        for move in free:
            row = [*rows[-1], move] if rows else []
            if 0 < len(row) <= width and not any(op_of(value) for _, value in row):
                rows[-1] = row
            else:
                rows.append([move])
            moves.remove(move)
    return [
        _assign([target for target, _ in row], packed(value for _, value in row))
        for row in (*rows, moves)  # what is left of `moves` forms cycles
        if row
    ]


def _is_read(target: Expr, moves: list[Move]) -> bool:
    return target in parts(*(value for other, value in moves if other != target))
