import pytest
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
