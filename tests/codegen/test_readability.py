"""The noise that a module is free of, and what its comments tell a reviewer."""

import ast
import re

from support.engines import assemble, load

import synac
from synac.compiler.codegen.neatening import join_exits
from synac.compiler.codegen.tree import Assign, If, Return
from synac.compiler.ir.operations import Op

# It makes a module large, which is then written in fewer words.
MANY_BLOCKS = "".join(f"jt r0 b{n}\nb{n}: " for n in range(210))
PRINT = """
print:  rmem r1 r0
        jf r1 done
        out r1
        add r0 r0 1
        jmp print
done:   ret
"""


def module(source):
    return synac.transpile(assemble(source))


def code_of(text, name="block_0"):
    """The lines of one function, without its comments."""
    [function] = [n for n in ast.parse(text).body if getattr(n, "name", "") == name]
    return [line.strip() for line in ast.unparse(function.body).splitlines()]


def test_an_exit_is_chosen_by_the_value_that_was_tested():
    source = "in r0\njmp a\na: set r1 r0\nset r0 0\njt r1 b\nout 'n'\nb: out 'y'"
    assert load(module(source))["Machine"]().run(b"1") == b"y"


def test_exits_are_not_joined_past_a_change_to_what_is_tested():
    def exits(changed):
        change = Assign(0, target=Op.REGISTER(changed))
        return [If(Op.REGISTER(0), [change, Return(20)]), change, Return(30)]

    assert join_exits(exits(1))[-1] == Return(Op.SELECT(Op.REGISTER(0), 20, 30))
    assert join_exits(exits(0)) == exits(0)


def test_a_mask_takes_one_line():
    source = "a: mult r2 r2 r2\nadd r1 r1 r2\njt r1 a\nhalt"
    assert "r1 = r1 + r2 & 32767" in code_of(module(source))


def test_a_value_that_is_negated_twice_is_only_masked():
    source = "mult r1 r0 -1\nset r2 0\nmult r3 r1 -1\nadd r0 r2 r3\nhalt"
    assert not any("0 - (0 -" in line for line in code_of(module(source)))


def test_a_cold_call_reads_as_one():
    text = module(f"call f\nout 'b'\n{MANY_BLOCKS}halt\nf: out 'a'\nret")
    assert re.fullmatch(r"return m\.call\(\d+, 2\)", *code_of(text))
    assert load(text)["Machine"]().run() == b"ab"


def test_a_call_says_what_it_prints_and_a_guess_is_marked():
    source = f'set r0 t\ncall print\nhalt\n{PRINT}t: .word "Hello", 0'
    assert '    # May print "Hello"\n' in module(source)
    assert '    # May print "Hello"\n' in module(f"in r2\nwmem r2 0\n{source}")
