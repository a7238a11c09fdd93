"""How many lines of a module change when one word of its program does.

    python benchmarks/stability.py PROGRAM

Adds 1 to each literal that is no jump target in turn, and to a sample of the text and
the data. Black is skipped, since it would take an hour.
"""

import random
import sys
from collections import Counter, defaultdict
from difflib import unified_diff
from typing import Any

from measuring import table

import synac
from synac.analysis import analyze

SAMPLE = 60


def changed_lines(words: list[int], before: list[str], address: int) -> int:
    changed = [*words[:address], (words[address] + 1) % 32768, *words[address + 1 :]]
    after = synac.transpile(changed, format=False).splitlines()
    return sum(line[0] in "+-" for line in [*unified_diff(before, after, n=0)][2:])


def kinds_of_words(words: list[int], source: str) -> dict[str, list[int]]:
    module: dict[str, Any] = {"__name__": "program"}
    exec(source, module)
    spans = [span for _, spans in module["BLOCKS"].values() for span in spans]
    copies = Counter(word for first, last in spans for word in range(first, last + 1))
    kinds = defaultdict(list)
    for i in analyze(words).instructions.values():
        for role, word in zip(i.roles, i.words[1:], strict=True):
            if role == "v" and words[word] < 32768:
                kind = (
                    "literal, inlined" if copies[word] > 1 else "literal, not inlined"
                )
                kinds["character" if i.name == "out" else kind].append(word)
    kinds["data word"] = [a for a in range(len(words)) if a not in copies]
    for kind in "character", "data word":
        kinds[kind] = random.Random(0).sample(
            kinds[kind], min(SAMPLE, len(kinds[kind]))
        )
    return kinds


def main() -> None:
    words = synac.read_program(sys.argv[1])
    source = synac.transpile(words, format=False)
    rows: list[list[object]] = []
    for kind, addresses in sorted(kinds_of_words(words, source).items()):
        sizes = {a: changed_lines(words, source.splitlines(), a) for a in addresses}
        limit = 6 if kind == "data word" else 12
        if over := {a: size for a, size in sizes.items() if size > limit}:
            print(f"{kind}, lines by address: {over}", file=sys.stderr)
        ordered = sorted(sizes.values()) or [0]
        median = ordered[len(ordered) // 2]
        rows.append(
            [kind, len(sizes), median, ordered[-1], f"{len(over)} over {limit}"]
        )
    table(["changed word", "tried", "median lines", "most", "large"], rows)


if __name__ == "__main__":
    main()
