"""What the commands cost on a memory full of code of awkward shapes.

    python benchmarks/scale.py [SHAPE ...]

A time is in the yardstick's runs of the game's first half, which take turns with the
commands. Without a copy of the game, it is in seconds.
"""

import runpy
import statistics
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

from corpus import FIRST_HALF, games
from measuring import SYNAC, YARDSTICK, cost, table
from shapes import SHAPES, source

import synac
from synac.files.image import to_bytes

COMMANDS = {"compile": "py", "decompile": "py", "explore": "html", "disasm": "asm"}


def unit() -> float:
    """The seconds that the yardstick takes just now."""
    if not games():
        return 1
    run, words = runpy.run_path(str(YARDSTICK))["run"], synac.read_program(games()[0])
    times = timeit.repeat(partial(run, words, FIRST_HALF.encode()), number=1, repeat=5)
    return statistics.median(times)


def measure(shape: str, command: str, folder: Path) -> str:
    assembly, binary = folder / "shape.asm", folder / "shape.bin"
    assembly.write_text(source(shape, 32768))
    binary.write_bytes(to_bytes(synac.read_program(assembly)))
    output = folder / f"{command}.{COMMANDS[command]}"
    before = unit()
    seconds, peak = cost([*SYNAC, command, str(binary), "-o", str(output)])
    return f"{2 * seconds / (before + unit()):.0f}, {peak:.0f} MB"


def by_label(folder: Path) -> str:
    """The time for the last shape's source, against the same with `--addresses`."""
    command = [*SYNAC, "compile", str(folder / "shape.asm"), "-o", str(folder / "s.py")]
    numbers, (labels, peak) = cost([*command, "--addresses"])[0], cost(command)
    return f"{labels / numbers:.2f}x, {peak:.0f} MB"


def main() -> None:
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        for shape in sys.argv[1:] or SHAPES:
            costs = (measure(shape, command, Path(folder)) for command in COMMANDS)
            rows.append([shape.replace("_", " "), *costs, by_label(Path(folder))])
    titles = (f"`{command}`" for command in COMMANDS)
    table(["32768 words of", *titles, "labels against `--addresses`"], rows)


if __name__ == "__main__":
    main()
