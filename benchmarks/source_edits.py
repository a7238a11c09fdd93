"""How the module of an assembly source takes edits that move the rest of it."""

import random
import re
import sys
from collections import Counter
from collections.abc import Iterator
from difflib import unified_diff
from pathlib import Path

from measuring import HERE, Ratio, Track, table
from suite import WORK

import synac

SAMPLE = 12  # places for each kind of edit
SOURCES = [
    *(
        HERE.parent / "examples" / f"{n}.asm"
        for n in ("adventure", "brainfuck", "safe")
    ),
    *(HERE / "programs" / f"{name}.asm" for name in WORK),
]
ROUTINE = "inserted: push r1\nadd r1 r0 3\nout r1\npop r1\nret\n"


class Source:
    """A copy of one, which includes the same files."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, home = folder / path.name, path.resolve().parent.as_posix()
        text = path.read_text().replace('.include "', f'.include "{home}/')
        self.lines = text.splitlines(keepends=True)
        self.module = self.compiled(self.lines)

    def compiled(self, lines: list[str]) -> str:
        self.path.write_text("".join(lines))
        symbols = synac.read_symbols(self.path)
        return synac.transpile(synac.read_program(self.path), symbols=symbols)

    def places(self, pattern: str) -> list[int]:
        found = [n for n, line in enumerate(self.lines) if re.search(pattern, line)]
        return sorted(random.Random(0).sample(found, min(SAMPLE, len(found))))

    def with_line(self, number: int, line: str) -> list[str]:
        return [*self.lines[:number], line, *self.lines[number + 1 :]]

    def longer_texts(self) -> Iterator[list[str]]:
        for n in self.places(r'^[^;]*(out|string) +"'):
            yield self.with_line(n, self.lines[n].replace('"', '"x', 1))

    def more_instructions(self) -> Iterator[list[str]]:
        for n in self.places(r"^\s+(add|set|rmem|eq|gt|push|pop|out) "):
            yield self.with_line(n, f"{self.lines[n]}        noop\n")

    def more_routines(self) -> Iterator[list[str]]:
        """Each goes between a routine's end and the next one's label."""
        for n in self.places(r"^\s+(ret|halt)\s*$"):
            rest = (line for line in self.lines[n + 1 :] if line.strip())
            if re.match(r"\w+:|;", next(rest, "")):
                yield self.with_line(n, self.lines[n] + ROUTINE)

    def changed_lines(self, edited: list[str]) -> int:
        """Leaving out the functions of an inserted routine, which are its own code."""
        own = r"(?m)^(#.*\n)*@block\(at_inserted\)\n(.+\n)+\n\n"
        after = re.sub(own, "", self.compiled(edited)).splitlines()
        diff = [*unified_diff(self.module.splitlines(), after, n=0)][2:]
        signs = Counter(line[0] for line in diff)
        return signs["+"] + signs["-"]


def run_source_edits(paths: list[Path], folder: Path) -> None:
    rows: list[list[object]] = []
    for path in paths:
        source = Source(path, folder)
        row: list[object] = [path.stem]
        kinds = source.longer_texts, source.more_instructions, source.more_routines
        for edits in kinds:
            sizes = sorted(map(source.changed_lines, edits()))
            row.append(f"{sizes[len(sizes) // 2]}, {sizes[-1]}" if sizes else "")
        rows.append([*row, _speed(path, folder)])
    titles = "a longer text", "one more instruction", "one more routine"
    table(["source", *titles, "time against numbers"], rows)


def _speed(path: Path, folder: Path) -> Ratio | str:
    if path.stem not in WORK:
        return ""
    track = Track(sys.executable, HERE / "yardstick.py", 15, folder)
    words, symbols = synac.read_program(path), synac.read_symbols(path)
    contestants = {
        "numbers": track.module("numbers", words),
        "labels": track.module("labels", words, symbols=symbols),
    }
    seconds = track.race(words, f"{WORK[path.stem]}\n", contestants)
    return Ratio.of(seconds["labels"], seconds["numbers"])
