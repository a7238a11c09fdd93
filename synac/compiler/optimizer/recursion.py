"""Begin a recursive routine with its closed forms.

    def f(n):                               def f(n):
        if n == 0: return 7         ->          if n <= 32767 and the stack has room:
        return f(n - 1) + 3                         return 7 + 3 * n
                                                ...

`closed_forms/recursions.py` finds them. Each goes in as a shortcut, behind a test of
all that it assumes, and the routine's own code takes any call that fails those tests.
"""

from collections.abc import Iterator, Sequence

from synac.compiler.closed_forms.algebra import MODULUS, combine
from synac.compiler.closed_forms.recursions import Case, Recursion
from synac.compiler.closed_forms.symbolic import Path
from synac.compiler.ir.calling import SAME
from synac.compiler.ir.expressions import Expr, args_of, packed, parts
from synac.compiler.ir.function import Exit, Function, Jump, Node, ShortcutKind, Via
from synac.compiler.ir.operations import Op
from synac.compiler.optimizer.shortcuts import Shortcut, Writer, assumptions
from synac.compiler.optimizer.tidying import tidy


def solve_recursion(function: Function) -> None:
    bare, routine, entry = function.bare, function.routine, function.entry
    if not (bare and bare.routine and routine):
        return
    arguments: Sequence[Expr] = entry.params
    if routine.memoized:
        given = dict(zip(routine.arguments, entry.params[1:], strict=True))
        arguments = [given.get(register, SAME) for register in bare.routine.arguments]
    variables = dict[Expr, Expr](zip(bare.entry.params, arguments, strict=True))
    shortcuts = list(_shortcuts(Recursion(bare)))
    for shortcut in reversed(shortcuts):
        writer = Writer(shortcut, variables, entry.address)
        result = Exit(Via.RESULT, packed(writer.values or [0]), entry.address)
        rest = Jump(Node(entry.address, [], entry.body, entry.end), [])
        entry.body, entry.end = [], Jump(writer.test(writer.node(result), rest), [])
    if shortcuts:
        tidy(function)


def _shortcuts(recursion: Recursion) -> Iterator[Shortcut]:
    count = recursion.count
    for (unknown, level), cases in recursion.levels.items():
        for case in (case for case in cases if case.height):
            is_level = combine(Op.EQ, unknown, level)
            conditions = [is_level, *_assumptions(recursion, case), *case.conditions]
            cells = zip(recursion.cells, case.values[count:], strict=True)
            stores = [Op.STORE(a, value) for a, value in cells if value != Op.LOAD(a)]
            results = zip(case.values, recursion.routine.results, strict=False)
            names = {value: f"r{register}" for value, register in results}
            yield Shortcut(
                conditions, case.values[:count], stores, None, names, ShortcutKind.CALLS
            )


def _assumptions(recursion: Recursion, case: Case) -> list[Expr]:
    """Return the tests that the inputs are narrow and the stack has room."""
    whole = Path(recursion.function, [])
    for path in case.paths:
        whole.code_tests |= path.code_tests
        whole.room = max(whole.room, path.room)
    exits = (way for node in recursion.function.nodes() for way in node.exits())
    frame = 1 + recursion.routine.takes + max(len(way.pushes) for way in exits)
    whole.room += MODULUS * frame * (case.height + 1)
    moved = parts(*(v for p in case.paths for v in (*p.narrow, *p.values, *p.passed)))
    words = [
        part for part in moved if part in recursion.inputs or args_of(part, Op.LOAD)
    ]
    return assumptions(whole, words)
