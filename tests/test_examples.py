import re
import shutil
import sys

import pytest
from support.commands import run
from support.engines import EXAMPLES, ROOT, start

import synac

HELLO = b"++++++++[>++++[>++>+++>+++>+<<<<-]>+>+>->>+[<]<-]>>.>---.+++++++..+++.!"


@pytest.mark.parametrize(
    ("name", "typed", "printed"),
    [
        ("hello", b"", b"Hello, world!\n"),
        (
            "ackermann",
            b"2 3\n3 3\n0 32766\n0 32767\n0 1003\n",
            b"9\n61\n32767\n0\n1004\n",
        ),
        ("self_modifying", b"", b"1 1 2 3 5 8 13 21 34 55 \n13\n42\n"),
        ("packed", b"hi\n", b"Unpacked. Say something: hi\n"),
        ("brainfuck", HELLO, b"Hello"),
        ("brainfuck", b"cat ,[.,]!abc\0", b"abc"),
        ("brainfuck", b"<-.!", b"\xff"),
        ("brainfuck", b"[[]!", b"The brackets do not match.\n"),
    ],
)
def test_example(engine, name, typed, printed):
    assert (
        start(synac.read_program(EXAMPLES / f"{name}.asm"), engine).run(typed)
        == printed
    )


def test_the_adventure_can_be_won(engine):
    machine = start(synac.read_program(EXAMPLES / "adventure.asm"), engine)
    assert "== Jetty ==" in machine.run().decode()
    assert "nothing here" in machine.send("x" * 99)
    for line in "NORTH", "east", "down", "take oil", "up", "west", "north", "up":
        machine.send(line)
    assert machine.send("light lamp").endswith("You win!\n")
    assert machine.halted


def mapped(*arguments):
    """The rooms' names, and each move as (room, exit, room), by number."""
    text = run([sys.executable, EXAMPLES / "map_adventure.py", *arguments]).out
    names = dict(re.findall(r'(?m)^ +(\w+) \[label="(.*)"', text))
    moves = re.findall(r'(\w+) -> (\w+) \[label="(.*)"', text)
    return names, [(here, way, there) for here, there, way in moves]


def test_the_search_maps_the_adventure():
    names, moves = mapped()
    edges = {(names[here], way, names[there]) for here, way, there in moves}
    assert len(edges) == 11
    assert {("Jetty", "south", "(the end)"), ("Hall", "up", "Lantern Room")} < edges


CORRIDOR = """
show:   out "== A \\"Hall\\" ==\\nAll alike.\\n\\nThere is 1 exit:\\n- on\\n\\nNow?\\n"
        in r0
skip:   in r1
        eq r1 r1 10
        jf r1 skip
        add r2 r2 1         ; turns, which say nothing of where we are
        eq r0 r0 'o'
        add r7 r7 r0
        eq r0 r7 5
        jf r0 show
        pop r0
"""


def test_rooms_that_look_the_same_are_told_apart(here):
    (here / "corridor.asm").write_text(CORRIDOR)
    names, moves = mapped("corridor.asm")
    assert [there for _, _, there in moves] == ["1", "2", "3", "4", "end"]
    assert names["4"] == 'A \\"Hall\\"'
    if not shutil.which("dot"):
        pytest.skip("the map is right, but drawing it needs Graphviz")
    mapped("corridor.asm", "-o", "map.svg")
    assert (here / "map.svg").read_text().count("A &quot;Hall&quot;") == 5


@pytest.mark.sampled(2)
def test_the_challenge_s_maze_is_mapped(game):
    names, moves = mapped(game)
    assert list(names.values()).count("Twisty passages") > 5
    assert any(there == "end" for _, _, there in moves)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("sieve", b"1862"),
        ("compiled", b"2822"),
        ("queens", b"92"),
        ("hanoi", b"2737"),
        *(
            (name, None)
            for name in (
                "sort",
                "arithmetic",
                "dispatch",
                "self_patching",
                "tree",
                "parser",
            )
        ),
    ],
)
@pytest.mark.sampled(2)
def test_benchmark_program(name, printed):
    words = synac.read_program(ROOT / "benchmarks" / "programs" / f"{name}.asm")
    outputs = {start(words, e).run(b"1\n") for e in ("interpreter", "O0", "optimized")}
    assert len(outputs) == 1
    assert printed is None or outputs == {printed}
