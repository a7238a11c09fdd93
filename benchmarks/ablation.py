"""What each part of the optimizer is worth: all programs, with that one switched off.

    python benchmarks/ablation.py [PART ...]

A part has to make some program 15% faster, or else make the output read better.
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

from corpus import FIRST_HALF, games
from measuring import HERE, YARDSTICK, Ratio, Track, table
from suite import all_programs

import synac
from synac.compiler import optimizer
from synac.compiler.codegen import tuning
from synac.compiler.plan.inlining import Inliner
from synac.compiler.plan.routines import Routines

ROUNDS = 7
PASSES = {each.__name__: each for each in optimizer.PASSES}
RULES = {"count_with_for": tuning.count_with_for}
# Each is a method, and what it gives when its part is off.
CHOICES = {
    "inlining": (Inliner, "choose", []),
    "routines_as_functions": (Routines, "request", False),
    "memoization": (Routines, "_memoize", False),
    "uncached_twins": (Routines, "_add_twin", None),
}


@contextmanager
def switched_off(part: str) -> Iterator[None]:
    with ExitStack() as stack:
        if part in CHOICES:
            owner, method, answer = CHOICES[part]
            stack.enter_context(patch.object(owner, method, return_value=answer))
        else:  # a pass stands in several lists, so it is emptied where it is defined
            function = (PASSES | RULES)[part]
            stack.callback(setattr, function, "__code__", function.__code__)
            function.__code__ = (lambda unchanged, *_: unchanged).__code__
        yield


def main() -> None:
    programs = {p.stem: (synac.read_program(p), data) for p, data in all_programs()}
    programs["no_formula"] = synac.read_program(HERE / "no_formula.asm"), ""
    if games():
        programs["the game"] = synac.read_program(games()[0]), FIRST_HALF
    usual = {name: synac.transpile(words) for name, (words, _) in programs.items()}
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        track = Track(sys.executable, YARDSTICK, ROUNDS, Path(folder))
        for part in sys.argv[1:] or [*PASSES, *RULES, *CHOICES]:
            slowdowns, more_lines = {"none": 1.0}, 0
            for name, (words, data) in programs.items():
                with switched_off(part):
                    without = synac.transpile(words)
                if without != usual[name]:
                    more_lines += without.count("\n") - usual[name].count("\n")
                    slowdowns[name] = _slowdown(
                        track, words, data, usual[name], without
                    )
            worst = max(slowdowns, key=slowdowns.__getitem__)
            rows.append(
                [f"`{part}`", f"{slowdowns[worst]:.2f}x, {worst}", f"{more_lines:+,}"]
            )
    table(["without", "the worst slowdown", "lines in all modules"], rows)


def _slowdown(track: Track, words: list[int], data: str, *sources: str) -> float:
    contestants = {}
    for name, source in zip(("on", "off"), sources, strict=True):
        (path := track.folder / f"{name}.py").write_text(source, "utf-8")
        contestants[name] = {"module": str(path)}
    seconds = track.race(words, data, contestants, has_baseline=False)
    return Ratio.of(seconds["off"], seconds["on"]).median


if __name__ == "__main__":
    main()
