"""Every operation of the IR, one row each. Passes and the printer read this table.

In a spelling, `{0}` is an argument and `{rest}` all after the last that is numbered.
`{0:SUM}` is bracketed unless it binds as tightly as a sum. `{0:test}` and `{0:term}`
are conditions, and `{0:flag}` is one that has to be a bool. Any other name is a part of
the machine, such as `{memory}`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from enum import Enum, auto, unique
from typing import TYPE_CHECKING, Any, NamedTuple

from synac.compiler.ir import intervals
from synac.compiler.ir.intervals import MASK, Range
from synac.runtime import counting

if TYPE_CHECKING:
    from synac.compiler.ir.expressions import Expr


class Effects(Enum):
    NONE = auto()
    LOADS = auto()  # it reads memory, so it may not move past a store
    ACTS = auto()  # it may be neither dropped nor reordered
    STORES = auto()  # it acts, and may change memory


NONE, LOADS, ACTS, STORES = Effects
ANY = None  # number of arguments
# How tightly a spelling binds, loosest first. TERM is for a term of an `or`.
LEVELS = "CHOICE BOOLEAN TERM COMPARISON BITWISE SUM PRODUCT UNARY ATOM".split()
CHOICE, BOOLEAN, TERM, COMPARISON, BITWISE, SUM, PRODUCT, UNARY, ATOM = range(9)


class Spec(NamedTuple):
    arity: int | None
    spelling: str  # empty if it is rewritten before anything is printed
    effects: Effects = NONE
    level: int = ATOM
    evaluate: Callable[..., int] | None = None  # if it depends on its arguments alone
    range: Callable[..., Range] = intervals.word
    symbol: str = ""  # of an infix operator


def _infix(
    symbol: str,
    level: int,
    evaluate: Callable[[int, int], int],
    range: Callable[..., Range],
) -> Spec:
    # Few readers know how Python ranks the bitwise operators, so brackets say it.
    left = {COMPARISON: SUM, BITWISE: UNARY}.get(level, level)
    right = max(left, level + 1)
    spelling = f"{{0:{LEVELS[left]}}} {symbol} {{1:{LEVELS[right]}}}"
    return Spec(2, spelling, NONE, level, evaluate, range, symbol)


def _wrapping(arity: int, spelling: str, exact: Any, range: Any) -> Spec:
    """Describe an operation that keeps the low 15 bits of an exact result."""
    return Spec(
        arity,
        f"{spelling} & {MASK}",
        level=BITWISE,
        evaluate=lambda *words: exact(*words) & MASK,
        range=lambda *ranges: intervals.wrapped(range(*ranges)),
    )


def _closed_form(
    arity: int | None, spelling: str, evaluate: Callable[..., int]
) -> Spec:
    return Spec(arity, spelling, evaluate=evaluate, range=intervals.narrow)


def _junction(word: str, holds: Callable[[Any], bool]) -> Spec:
    spelling = f"{{0:term}} {word} {{1:term}}"
    return Spec(2, spelling, NONE, BOOLEAN, lambda *terms: holds(terms))


class Apply(NamedTuple):
    """An operation with its arguments. `Op.ADD(a, 1)` makes one."""

    op: Op
    args: tuple[Expr, ...]

    def __repr__(self) -> str:
        return f"{self.op.name.lower()}({', '.join(map(repr, self.args))})"


@unique
class Op(Enum):
    # The machine's arithmetic. Only the first four are certain to give 15 bits.
    ADD = _wrapping(2, "({0:SUM} + {1:PRODUCT})", operator.add, intervals.plus)
    SUB = _wrapping(2, "({0:SUM} - {1:PRODUCT})", operator.sub, intervals.minus)
    MULT = _wrapping(2, "({0:PRODUCT} * {1:UNARY})", operator.mul, intervals.times)
    NOT = _wrapping(1, "~{0:ATOM}", operator.invert, intervals.inverse)
    MOD = _infix("%", PRODUCT, operator.mod, intervals.remainder)
    AND = _infix("&", BITWISE, operator.and_, intervals.common_bits)
    OR = _infix("|", BITWISE, operator.or_, intervals.any_bits)
    XOR = _infix("^", BITWISE, operator.xor, intervals.any_bits)

    # Arithmetic that does not wrap.
    PLUS = _infix("+", SUM, operator.add, intervals.plus)
    MINUS = _infix("-", SUM, operator.sub, intervals.minus)
    TIMES = _infix("*", PRODUCT, operator.mul, intervals.times)
    INVERT = Spec(1, "~{0:ATOM}", NONE, UNARY, operator.invert)
    NEGATE = Spec(1, "-{0:ATOM}", NONE, UNARY, operator.neg)

    # Closed forms of loops, from narrow words to narrow words: see runtime/counting.py.
    DIV = _infix("//", PRODUCT, operator.floordiv, intervals.quotient)
    MIN = _closed_form(ANY, "min({rest})", min)
    POWER = _closed_form(2, "pow({rest}, 32768)", lambda a, b: pow(a, b, MASK + 1))
    GEOMETRIC_SUM = _closed_form(2, "geometric_sum({rest})", counting.geometric_sum)
    BINOMIAL = _closed_form(2, "binomial({rest})", counting.binomial)
    STEPS_TO = _closed_form(2, "steps_to({rest})", counting.steps_to)
    # A test on which only speed depends.
    PAYS = Spec(2, "{0:SUM} > {1:SUM}", NONE, COMPARISON, operator.gt)
    SHORTCUT = Spec(2, "", ACTS)  # a comment: the address, and the ShortcutKind

    # Loops over memory: see runtime/walking.py. A `{slice}` is the first three
    # arguments.
    LOW = Spec(1, f"{{0:UNARY}} & {MASK}", NONE, BITWISE, range=intervals.narrow)
    WORDS = Spec(3, "{memory}[{slice}]", LOADS)
    STORE_WORDS = Spec(4, "{memory}[{slice}] = {3}", STORES)
    REPEAT = Spec(2, "[{0}] * {1:UNARY}", NONE, PRODUCT)
    TOTAL = Spec(1, f"sum({{0}}) & {MASK}", NONE, BITWISE, range=intervals.narrow)
    FIND = Spec(3, "find({memory}, {rest})", LOADS, range=intervals.narrow)
    SCAN = Spec(ANY, "scan({memory}, {rest})", LOADS, range=intervals.narrow)
    ALL_EQUAL = Spec(3, "(all_equal, {rest})")
    NONE_EQUAL = Spec(3, "(none_equal, {rest})")
    ALL_ABOVE = Spec(3, "(all_above, {rest})")
    NONE_ABOVE = Spec(3, "(none_above, {rest})")
    ALL_BELOW = Spec(3, "(all_below, {rest})")
    NONE_BELOW = Spec(3, "(none_below, {rest})")
    ALL_MATCH = Spec(4, "(all_match, {rest})")
    AVOIDS = Spec(ANY, "avoids({rest})")
    ARE_APART = Spec(2, "are_apart({rest})")
    IS_DATA = Spec(3, "m.code.is_data({rest})", LOADS)

    # Conditions. LT and GE arise only where a comparison is turned round.
    EQ = _infix("==", COMPARISON, operator.eq, intervals.equal)
    NE = _infix("!=", COMPARISON, operator.ne, intervals.unequal)
    GT = _infix(">", COMPARISON, operator.gt, intervals.greater)
    LE = _infix("<=", COMPARISON, operator.le, intervals.at_most)
    LT = _infix("<", COMPARISON, operator.lt, intervals.word)
    GE = _infix(">=", COMPARISON, operator.ge, intervals.word)
    EITHER = _junction("or", any)
    BOTH = _junction("and", all)
    SELECT = Spec(
        3,
        "{1:BOOLEAN} if {0:test} else {2:BOOLEAN}",
        level=CHOICE,
        evaluate=lambda condition, a, b: a if condition else b,
        range=intervals.choice,
    )
    TUPLE = Spec(ANY, "({rest})")
    ITEM = Spec(3, "{0:ATOM}[{1}]")  # the last argument is the tuple's length

    # The machine's state. A number that no spelling explains is the address of the
    # instruction, for its fault.
    REGISTER = Spec(1, "m.r{0}")
    SET = Spec(2, "m.r{0} = {1}", ACTS)
    OPERAND = Spec(10, "m.operand({rest})", ACTS)  # the register that a word names
    OPERATE = Spec(3, "m.operate({rest})")  # an opcode, and its two values
    NO_OPERATION = Spec(1, "{0:SUM} not in OPERATIONS", NONE, COMPARISON)
    LOAD = Spec(1, "{memory}[{0}]", LOADS)
    STORE = Spec(2, "{memory}[{0}] = {1}", STORES)
    CHANGES_CODE = Spec(2, "{guarded}[{0}] and {memory}[{0}] != {1:SUM}", LOADS, TERM)
    GUARDED = Spec(1, "{guarded}[{0}]", LOADS)
    PUSH = Spec(1, "{stack}.append({0})", ACTS)
    PUSH_ALL = Spec(ANY, "{stack} += {rest}", ACTS)
    POP = Spec(0, "{stack}.pop()", ACTS)
    POP_OR_FAULT = Spec(1, "{stack}.pop() if {stack} else m.fault({0})", ACTS, CHOICE)
    POP_ONE = Spec(1, "m.pop_one({0})", ACTS)  # the same, in fewer words
    CALL_BLOCK = Spec(2, "m.call({0}, {1})", ACTS)  # target, and return address
    RETURN = Spec(1, "m.ret({0})", ACTS)
    POP_RUN = Spec(2, "m.pop({0}, {1})", ACTS)
    RESTORE = Spec(ANY, "", ACTS)  # the first pop's address, and the registers
    STACK = Spec(0, "{stack}")  # true unless it is empty
    SHORTER_THAN = Spec(1, "len({stack}) < {0}", NONE, COMPARISON)
    RETURNS_WILD = Spec(0, f"{{stack}}[-1] > {MASK}", NONE, COMPARISON)
    OVERFLOW = Spec(0, "len({stack}) > {max_stack}", NONE, COMPARISON)
    HAS_ROOM = Spec(1, "len({stack}) + {0} < {max_stack}", NONE, COMPARISON)
    INPUT = Spec(0, "{input}")  # true unless it is empty
    READ = Spec(0, "{input}.pop()", ACTS, range=intervals.byte)
    PUT = Spec(1, "{put}({0})", ACTS)
    PUT_RUN = Spec(2, "m.put_run({0}, {1})", ACTS)

    # Leaving a block's function, with the state that it holds.
    FALLBACK = Spec(ANY, "m.fallback({rest})", ACTS)
    HALT = Spec(ANY, "m.halt({rest})", ACTS)
    WAIT = Spec(ANY, "m.wait({rest})", ACTS)
    FAULT = Spec(1, "m.fault({0})", ACTS)
    WITH_PUSHES = Spec(ANY, "push=[{rest}]")
    WITH_REGISTER = Spec(2, "r{0}={1}")

    # Routines as functions: see calling.py, and runtime/calls.py.
    ROOM = Spec(1, "room_for(m, {0})", ACTS)
    CALL = Spec(ANY, "{0}(m, {rest})", STORES)  # the routine, room, and its arguments
    RESULT = Spec(0, "", ACTS)  # the next of the last call's results
    UNWIND = Spec(ANY, "Unwind({rest})")
    UNWIND_FRAME = Spec(ANY, "unwind.through({rest})", ACTS)
    DEOPTIMIZE = Spec(ANY, "deoptimize(m, unwind, {rest})", ACTS)

    # Memoized routines: see runtime/memo.py. ASK is a call behind the cache, from a
    # routine, and RECALL from a block. Both take a routine, row, index and arguments.
    ROW = Spec(ANY, "RESULTS[{rest}]")
    LOOK_UP = Spec(2, "{0}.get({1})")
    FOUND = Spec(1, "{0} is not None", NONE, COMPARISON)
    MISSING = Spec(1, "{0} is None", NONE, COMPARISON)
    CACHE = Spec(3, "{0}[{1}] = {2}", ACTS)
    ASK = Spec(ANY, "", STORES)
    RECALL = Spec(ANY, "recall(m, {rest})", ACTS)
    ADMITS = Spec(ANY, "{0}.admits({rest})", ACTS)  # see runtime/trial.py
    DEFER = Spec(ANY, "unwind.defer({rest})", ACTS)
    UNLESS_SAME = Spec(2, "{1:BOOLEAN} if {0:SUM} < 0 else {0:SUM}", NONE, CHOICE)

    # Counting instructions, for the debugger. A routine's function counts in `steps`.
    COUNT = Spec(1, "m.executed += {0}", ACTS)
    OUT_OF_STEPS = Spec(0, "m.executed > m.deadline", NONE, COMPARISON)
    ZERO_STEPS = Spec(0, "steps = 0", ACTS)
    COUNT_STEPS = Spec(1, "steps += {0}", ACTS)
    STEPS = Spec(0, "steps", ACTS)
    RECALL_COUNTING = Spec(ANY, "recall_counting(m, {rest})", ACTS)

    # The heads of `for` loops.
    RANGE = Spec(ANY, "range({rest})")
    RANGE_OR_FIRST = Spec(2, "range({0}, {1}) or [{0}]", NONE, BOOLEAN)
    DOWN_OR_FIRST = Spec(
        1, "range({0}, 0, -1) if 0 < {0} < 32768 else [{0}]", NONE, CHOICE
    )

    # Decompiled code: see decompiler/readable.py, and decompiler/runtime/.
    INVOKE = Spec(ANY, "{0}({rest})", STORES)  # the call site, and the arguments
    INVOKE_PLAIN = Spec(ANY, "call({rest})", STORES)
    RETURNED = Spec(2, "")  # what a call left in a place
    UNUSED = Spec(0, "None")
    INT = Spec(1, "int({0:flag})")
    GET = Spec(0, "read()", ACTS, range=intervals.byte)
    PUSH_LOCAL = Spec(1, "pushed.append({0})", ACTS)
    POP_LOCAL = Spec(0, "pushed.take()", ACTS)
    BEGIN_LOCAL = Spec(0, "pushed = Pushed()", ACTS)
    END_LOCAL = Spec(0, "pushed.expect_empty()", ACTS)
    STOP = Spec(0, "halt()", ACTS)
    FAULTS = Spec(1, "fault({0})", ACTS)
    # Its argument, which may raise: see decompiler/checks.py.
    CHECKED = Spec(1, "", ACTS)
    EXPECT_UNPACKED = Spec(1, "expect_unpacked({0})", ACTS)
    WORD = Spec(1, "words[{0}]", LOADS)  # of code, and so perhaps wide
    PUSH_WORD = Spec(1, "push({0})", ACTS)
    POP_WORD = Spec(0, "pop()", ACTS)
    UNFORESEEN = Spec(1, "unforeseen({0})", ACTS)
    INTERPRET = Spec(9, "jump({rest})", STORES)
    RET = Spec(8, "ret({rest})", STORES)
    VARIABLE = Spec(1, "data.{0}", LOADS)
    ELEMENT = Spec(2, "{0}[{1}]", LOADS)
    SHIFT = Spec(2, "{0:UNARY} << {1:UNARY}", NONE, BITWISE)
    OR_ELSE = Spec(2, "{0:TERM} or {1:TERM}", NONE, BOOLEAN)
    COUNT_FROM = Spec(ANY, "count_from({rest})")
    UP_TO = Spec(2, "up_to({rest})")

    def __init__(self, *fields: Any) -> None:
        row = Spec(*fields)
        self.arity, self.spelling, self.level = row.arity, row.spelling, row.level
        self.evaluate, self.range, self.symbol = row.evaluate, row.range, row.symbol
        self.loads, self.stores = row.effects is LOADS, row.effects is STORES
        self.acts = row.effects in (ACTS, STORES)

    def __call__(self, *args: Expr) -> Apply:
        return tuple.__new__(Apply, (self, args))  # twice as fast as `Apply(...)`

    __hash__ = object.__hash__  # Enum's own is written in Python, and passes hash a lot


UNWRAPPED = {Op.ADD: Op.PLUS, Op.SUB: Op.MINUS, Op.MULT: Op.TIMES, Op.NOT: Op.INVERT}
# These need the helpers of runtime/counting.py, and these of runtime/walking.py.
COUNTING = {Op.GEOMETRIC_SUM, Op.BINOMIAL, Op.STEPS_TO}
WALKING = {Op.FIND, Op.SCAN, Op.AVOIDS, Op.ARE_APART}
SCAN_TESTS = {op for op in Op if op.name.startswith(("ALL_", "NONE_"))}
# These fault if their second argument is 0, and these if their first is no address.
DIVISIONS = frozenset({Op.MOD, Op.DIV})
ADDRESSING = frozenset({Op.LOAD, Op.STORE, Op.CHANGES_CODE, Op.GUARDED})
# The first argument of these is the address of an instruction.
LOCATED = frozenset(
    {
        Op.OPERAND,
        Op.POP_OR_FAULT,
        Op.POP_RUN,
        Op.ROOM,
        Op.ROW,
        Op.RECALL,
        Op.RECALL_COUNTING,
    }
)
ASSOCIATIVE = frozenset({Op.AND, Op.OR, Op.XOR, Op.EITHER, Op.BOTH})
COMMUTATIVE = frozenset({Op.ADD, Op.MULT, Op.AND, Op.OR, Op.XOR, Op.EQ, Op.NE})


def _both_ways(pairs: dict[Op, Op]) -> dict[Op, Op]:
    return pairs | {b: a for a, b in pairs.items()}


# The comparisons, each with the one that says the same of its arguments swapped.
MIRRORED = _both_ways({Op.EQ: Op.EQ, Op.NE: Op.NE, Op.GT: Op.LT, Op.LE: Op.GE})
COMPARISONS = frozenset(MIRRORED)
OPPOSITE = _both_ways({Op.EQ: Op.NE, Op.GT: Op.LE, Op.LT: Op.GE, Op.FOUND: Op.MISSING})
