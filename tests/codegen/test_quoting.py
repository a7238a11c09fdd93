"""Text in generated code is quoted just as black would quote it."""

import ast

from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.engines import assemble, labelled
from support.examples import share_of_examples
from support.formatting import is_as_black_leaves_it

import synac
from synac.text.quoting import python_literal, quoted

AWKWARD = st.sampled_from([b'"', b"'", b"\\", b"\n", b" ", b"a", b"\xab", b"N{", b"u"])
PHRASES = st.lists(st.tuples(AWKWARD, st.sampled_from([1, 1, 2, 3, 30])), max_size=12)
TEXTS = PHRASES.map(lambda runs: b"".join(each * times for each, times in runs))


@settings(max_examples=20 * settings().max_examples)
@given(TEXTS | st.binary(), st.sampled_from(["b", ""]))
def test_a_literal(data, prefix):
    literal = prefix + python_literal(data)
    assert ast.literal_eval(literal) == (data if prefix else data.decode("latin-1"))
    assert is_as_black_leaves_it(f"_ = [\n    {literal},\n]\n")


@share_of_examples(1 / 6)
@given(TEXTS.filter(bool))
@example(b'say "hi"')
def test_whole_files(data):
    text = quoted(data)
    source = (
        f"out {text}\nin r0\neq r1 r0 '\"'\nout r1\nout {text}\nhalt\n.string {text}"
    )
    assert is_as_black_leaves_it(labelled(source, preboot=True))
    assert is_as_black_leaves_it(synac.decompile(assemble(source), preboot=True))
