"""The copies of challenge.bin that are at hand, and what playing them has to print.

SYNAC_CORPUS names a binary, or a folder of them. Without it, the copy is challenge.bin
at the top of the checkout. The tests use this file too.
"""

import os
import tempfile
from functools import cache
from pathlib import Path

import synac
from synac.files.scripts import read_scripts

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "examples" / "challenge.script"
WARMING_RUNS = 20  # of the first half, after which `synac run` has compiled the game

_typed = "".join(f"{line}\n" for _, line in read_scripts([str(SCRIPT)]))
FIRST_HALF, _, _rest = _typed.partition("!set r7 ")
_energy, _, SECOND_HALF = _rest.partition("\n")
ENERGY = int(_energy)


def games() -> list[Path]:
    place = Path(os.environ.get("SYNAC_CORPUS") or ROOT / "challenge.bin").resolve()
    if place.is_dir():
        return sorted(place.glob("*.bin"), reverse=True)
    return [place] if place.exists() or os.environ.get("SYNAC_CORPUS") else []


@cache
def transcript(game: Path, part: str) -> bytes:
    """Of `first-half` or `whole-game`: NAME.PART.out, or else the interpreter's."""
    recorded = game.with_suffix(f".{part}.out")
    if recorded.exists():
        return recorded.read_bytes()
    words = synac.read_program(game)
    machine = synac.Interpreter(words)
    output = machine.run(FIRST_HALF.encode())
    if part == "first-half":
        return output
    # No interpreter finishes the teleporter's check, so compiled code takes that one
    # line. The game itself judges the result, since only a right one leads onward.
    module = {"__name__": "challenge"}
    exec(synac.transpile(words, format=False), module)
    compiled, (teleport, rest) = module["Machine"](), SECOND_HALF.split("\n", 1)
    machine.registers[7] = ENERGY
    _hand_over(machine, compiled)
    output += compiled.send(teleport).encode()
    _hand_over(compiled, machine)
    output += machine.run(rest.encode())
    if b"Congratulations" not in output[-1000:]:
        raise ValueError(f"{SCRIPT.name} does not reach the end of {game}")
    return output


def _hand_over(source: synac.Interpreter, target: synac.Interpreter) -> None:
    with tempfile.TemporaryDirectory() as folder:
        synac.save_machine(source, Path(folder, "save"))
        synac.restore_machine(target, Path(folder, "save"))
