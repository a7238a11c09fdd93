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


SHAPES: dict[str, Callable[[int], Lines]] = {
    shape.__name__: shape
    for shape in (
        huge_block,
        tiny_blocks,
        irreducible_loops,
        call_chain,
        nested_loops,
        nested_branches,
    )
}


def source(shape: str, words: int) -> str:
    return "\n".join([*SHAPES[shape](words - 2), "halt\n"])
