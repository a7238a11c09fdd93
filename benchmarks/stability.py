"""How many lines of a module change when its program does.

    python benchmarks/stability.py BINARY [--decompile]
    python benchmarks/stability.py [SOURCE.asm ...]

For a binary, adds 1 in turn to a sample of the literals that are no jump targets, of
the text and of the data. Black is skipped for a compiled module, since it would take an
hour. With --decompile, the words are those of the prebooted program.

For sources, by default the examples and the suite, makes edits that move what follows.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from difflib import unified_diff
from functools import cache, partial
from pathlib import Path
from typing import Any

from measuring import table
from source_edits import SOURCES, run_source_edits

import synac
from synac.compiler.analysis.calls.routine_boundaries import recover
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.analysis.runs.preboot import boot
from synac.symbols import Symbols
from synac.tools.decompiler import module

SAMPLE = 60
LITERALS = 200
LIMITS = (4, 8, 12)


def changed_lines(
    show: Callable[[list[int]], str], words: list[int], before: list[str], address: int
) -> int:
    changed = [*words[:address], (words[address] + 1) % 32768, *words[address + 1 :]]
    after = show(changed).splitlines()
    signs = Counter(line[0] for line in [*unified_diff(before, after, n=0)][2:])
    return signs["+"] + signs["-"]


def kinds_of_words(words: list[int], source: str) -> dict[str, list[int]]:
    names: dict[str, Any] = {"__name__": "program"}
    exec(source, names)
    spans = [span for _, spans in names.get("BLOCKS", {}).values() for span in spans]
    spans = spans or [(word, word) for word in names["CODE"]]
    copies = Counter(word for first, last in spans for word in range(first, last + 1))
    kinds = defaultdict(list)
    for i in recover(words).instructions.values():
        for word in i.source_words[: -1 if i.jumps else None]:
            if words[word] < 32768:
                kind = (
                    "literal, inlined" if copies[word] > 1 else "literal, not inlined"
                )
                kinds["character" if i.opcode is Opcode.OUT else kind].append(word)
    kinds["data word"] = [a for a in range(len(words)) if a not in copies]
    for kind, addresses in kinds.items():
        most = LITERALS if kind.startswith("literal") else SAMPLE
        kinds[kind] = random.Random(0).sample(addresses, min(most, len(addresses)))
    return kinds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, default=SOURCES)
    parser.add_argument("--decompile", action="store_true")
    options = parser.parse_args()
    if all(path.suffix == ".asm" for path in options.programs):
        with tempfile.TemporaryDirectory() as folder:
            run_source_edits(options.programs, Path(folder))
    else:
        for path in options.programs:
            run_word_edits(synac.read_program(path), options.decompile)


def run_word_edits(words: list[int], decompile: bool) -> None:
    show: Callable[[list[int]], str] = partial(synac.transpile, format=False)
    if decompile:
        start = boot(words)
        words, module.formatted = start.memory, cache(module.formatted)

        def show(memory: list[int]) -> str:
            return module.decompiled_file(
                replace(start, memory=memory), Symbols(), None
            ).source

    source = show(words)
    rows: list[list[object]] = []
    for kind, addresses in sorted(kinds_of_words(words, source).items()):
        sizes = {
            a: changed_lines(show, words, source.splitlines(), a) for a in addresses
        }
        if over := {a: size for a, size in sorted(sizes.items()) if size > LIMITS[-1]}:
            print(f"{kind}, lines by address: {over}", file=sys.stderr)
        ordered = sorted(sizes.values()) or [0]
        counts = [sum(size > limit for size in ordered) for limit in LIMITS]
        rows.append([kind, len(sizes), ordered[len(ordered) // 2], *counts])
    overs = [f"over {limit}" for limit in LIMITS]
    table(["changed word", "tried", "median lines", *overs], rows)


if __name__ == "__main__":
    main()
