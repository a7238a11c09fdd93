"""Where a value may not go, in shapes that few programs lead to."""

import pytest

from synac.compiler.ir.expressions import Var
from synac.compiler.ir.function import Exit, Function, Guard, Let, Node, Via
from synac.compiler.ir.operations import Op
from synac.compiler.optimizer.substitution import substitute_forward


@pytest.mark.parametrize(("op", "stays"), [(Op.INVOKE_PLAIN, True), (Op.EQ, False)])
def test_a_load_is_not_repeated_after_the_call_that_takes_it(op, stays):
    """The exit needs the word as it was before the call, which may store to it."""
    word = Var("word")
    load = Let(word, Op.LOAD(900))
    guard = Guard(op(7, word), Exit(Via.JUMP, 20, 0, {0: word}))
    node = Node(0, [], [load, guard], Exit(Via.JUMP, 30, 0))
    substitute_forward(Function(node, (), hot=True), lambda *_: True)
    assert (load in node.body) == stays
