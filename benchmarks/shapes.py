"""Programs of awkward shapes, as assembly of about a given number of words."""

from collections.abc import Callable, Iterator

Lines = Iterator[str]


def huge_block(words: int) -> Lines:
    for n in range(words // 19):
        a, b = f"r{n % 7}", f"r{(n + 3) % 7}"
        yield f"add {a} {b} {n}\npush {a}\nmult {b} {a} 31"
        yield f"and r7 {b} 7\nwmem 32767 r7\npop {b}"


def tiny_blocks(words: int) -> Lines:
    for n in range(words // 3):
        yield f"jt r{n % 8} b{n}\nb{n}:"


def irreducible_loops(words: int) -> Lines:
    for n in range(words // 23):
        yield f"set r0 3\njt r1 b{n}\na{n}: add r2 r2 r0"
        yield f"b{n}: add r0 r0 -1\njt r0 a{n}\nand r1 r2 4\nnoop\nnoop"


def call_chain(words: int) -> Lines:
    yield "set r1 2\nagain: call f0\nadd r1 r1 -1\njt r1 again\nhalt"
    for n in range(count := (words - 16) // 7):
        yield f"f{n}: add r0 r0 1\ncall f{n + 1}\nret"
    yield f"f{count}: ret"


def nested_loops(words: int) -> Lines:
    yield from (f"l{n}: add r0 r0 1" for n in range(words // 7))
    yield from (f"jt r1 l{n}" for n in reversed(range(words // 7)))


def nested_branches(words: int) -> Lines:
    yield "set r2 2\nagain:"
    yield from (f"add r0 r0 1\njt r1 e{n}" for n in range((words - 12) // 11))
    yield from (f"e{n}: add r3 r3 r0" for n in reversed(range((words - 12) // 11)))
    yield "add r2 r2 -1\njt r2 again"


def repeated_helper(words: int) -> Lines:
    yield "set r3 32767"
    for n in range((words - 251) // 23):
        yield from (f"l{n}:", *["call f"] * 10, f"jt r0 l{n}")
    yield from ("halt", "f:", *["wmem r3 r2\nadd r1 r1 1"] * 35, "ret")


def callback_cell(words: int) -> Lines:
    count = (words - 2) // 11
    yield from (f"wmem cell f{n}\nrmem r0 cell\ncall r0" for n in range(count))
    yield from ("halt", *(f"f{n}: out 65\nret" for n in range(count)), "cell: .word 0")


def recursive_ring(words: int) -> Lines:
    yield "set r0 5\ncall f0\nhalt"
    for n in range(count := (words - 6) // 10):
        yield f"f{n}: jf r0 e{n}\nadd r0 r0 -1\ncall f{(n + 1) % count}\ne{n}: ret"


def shared_library(words: int, calls: int = 1) -> Lines:
    count = (words - 2) // (57 + 2 * calls)
    yield from (*(f"call f{n}" for n in range(count)), "halt")
    for n in range(count):
        yield from (f"f{n}: jf r0 e{n}\nadd r0 r0 -1", *[f"call f{n}"] * calls)
        yield f"call g0\ne{n}: ret"
    yield from (f"g{n}: call g{n + 1}\nret" for n in range(15 * count))
    yield f"g{15 * count}: ret"


def memoized_library(words: int) -> Lines:
    return shared_library(words, calls=2)


def data_calls(words: int) -> Lines:
    """A word follows each call, and the routine counts that down before it returns."""
    yield "in r0"
    yield from ["call f\n.word 3000"] * ((words - 25) // 3)
    yield "halt\nf: pop r6\nrmem r1 r6\nadd r6 r6 1"
    yield "more: add r0 r0 r1\nadd r1 r1 -1\njt r1 more\njmp r6"


def forking_loops(words: int) -> Lines:
    """Each loop has 64 paths, by tests that give the same in every iteration."""
    yield from (f"in r{n}" for n in range(4))
    for loop in range((words - 10) // 81):
        yield f"in r6\nl{loop}:"
        for n in range(6):
            yield f"gt r7 r{n % 4} {5 * n + loop}\nadd r4 r4 r7\nadd r5 r5 r4"
        yield f"add r6 r6 -1\njt r6 l{loop}"
    yield "out r5"


def nested_exits(words: int) -> Lines:
    """Loops within loops, each with a way out at its top."""
    depth = (words - 4) // 12
    yield "in r0"
    yield from (f"l{n}: add r1 r1 1\njf r0 e{n}" for n in range(depth))
    yield "in r0"
    yield from (f"jt r0 l{n}\ne{n}: out r1" for n in reversed(range(depth)))


def sum_of_labels(words: int) -> Lines:
    yield from (f"a{n}: add r0 r0 a{n}" for n in range((words - 2) // 4))
    yield "out r0"


def running_sum(words: int) -> Lines:
    yield from (f"a{n}: add r0 r0 a{n}\nout r0" for n in range(words // 6))


def one_long_line(words: int) -> Lines:
    yield f"main: .space {words}, 21"


def one_long_text(words: int) -> Lines:
    yield f'main: out "{"x" * (words // 2)}"'


SHAPES: dict[str, Callable[[int], Lines]] = {
    shape.__name__: shape
    for shape in (
        huge_block,
        tiny_blocks,
        irreducible_loops,
        call_chain,
        nested_loops,
        nested_branches,
        repeated_helper,
        callback_cell,
        recursive_ring,
        shared_library,
        memoized_library,
        data_calls,
        forking_loops,
        nested_exits,
        sum_of_labels,
        running_sum,
        one_long_line,
        one_long_text,
    )
}


def source(shape: str, words: int) -> str:
    return "\n".join([*SHAPES[shape](words - 2), "halt\n"])
