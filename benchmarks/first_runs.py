"""First runs of `synac run`, and programs that synac was not tuned for.

python benchmarks/first_runs.py [--rounds N]
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from corpus import FIRST_HALF, games
from measuring import HERE, SYNAC, YARDSTICK, Ratio, Track, table
from suite import all_programs

import synac
from synac.files.image import to_bytes

UNTUNED = HERE / "untuned"


def untuned_programs() -> Iterator[tuple[str, Path, str]]:
    """Yield each title, source and input. `NAME.SIZE.txt` is input for `NAME.asm`."""
    for path in sorted(UNTUNED.glob("*.txt")):
        name, size = path.stem.split(".")
        yield f"{name}, {size}", UNTUNED / f"{name}.asm", path.read_text()
    yield "switched_opcode", UNTUNED / "switched_opcode.asm", ""


def write_files(track: Track, program: Path, data: str) -> tuple[str, Path]:
    binary, typed = track.folder / "program.bin", track.folder / "typed"
    binary.write_bytes(to_bytes(synac.read_program(program)))
    typed.write_text(data)
    return str(binary), typed


def first_run_commands(binary: str) -> dict[str, list[str]]:
    # The option makes both commands parse their arguments in the same way.
    run = [*SYNAC, "run", binary, "--raw"]
    return {"first": run, "interpret": [*run, "--interpret"]}


def run_first_runs(track: Track) -> None:
    def share(program: Path, data: str) -> Ratio:
        binary, typed = write_files(track, program, data)
        seconds = track.race_processes(first_run_commands(binary), typed, cold=True)
        return Ratio.of(seconds["first"], seconds["interpret"])

    rows: list[list[object]] = [
        ["the game's first half", share(game, FIRST_HALF)] for game in games()[:1]
    ]
    rows.append(["`hello.asm`", share(HERE.parent / "examples/hello.asm", "")])
    shares = {path.stem: share(path, data) for path, data in all_programs()}
    ranked = sorted(shares, key=lambda name: shares[name].median)
    for title, name in ("median", ranked[len(ranked) // 2]), ("worst", ranked[-1]):
        rows.append([f"the {title} of all the suites, `{name}`", shares[name]])
    table(["program", "first run's time against `--interpret`"], rows)


def run_untuned(track: Track) -> None:
    rows: list[list[object]] = []
    for name, program, data in untuned_programs():
        is_slow = name == "native_forth, long"  # to interpret it takes over ten seconds
        own = replace(track, rounds=2) if is_slow else track
        words, (binary, typed) = synac.read_program(program), write_files(
            own, program, data
        )
        library = own.race(words, data, {"module": own.module("program", words)})
        commands = first_run_commands(binary)
        commands["script"] = [sys.executable, "program.py"]
        commands["yardstick"] = [sys.executable, str(own.yardstick), binary]
        expected = subprocess.check_output(
            commands["script"], input=data.encode(), cwd=own.folder
        )
        seconds = own.race_processes(commands, typed, expected, cold=True)
        rows.append(
            [
                name,
                Ratio.of(library["baseline"], library["module"]),
                Ratio.of(seconds["yardstick"], seconds["script"]),
                Ratio.of(seconds["first"], seconds["interpret"]),
            ]
        )
    titles = "speed in process", "speed as a script", "first run's time"
    table(["program and input", *titles], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, help="at least 2")
    with tempfile.TemporaryDirectory() as folder:
        rounds = parser.parse_args().rounds
        track = Track(sys.executable, YARDSTICK, rounds, Path(folder))
        run_first_runs(track)
        run_untuned(track)


if __name__ == "__main__":
    main()
