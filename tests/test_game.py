"""challenge.bin, in each edition that is at hand."""

import random
import re
import shutil
import sys
from difflib import unified_diff
from pathlib import Path

import pytest
from corpus import ENERGY, FIRST_HALF, SCRIPT, SECOND_HALF, games, transcript
from support.commands import run, write_binary
from support.commands import synac as command
from support.engines import UNCOMPILED, start
from support.formatting import is_as_black_leaves_it

import synac
from synac.cli.arguments import COMMANDS
from synac.compiler.analysis.calls.routine_boundaries import recover
from synac.compiler.analysis.instructions import Opcode

FIRST = FIRST_HALF.encode()
needs_two = pytest.mark.skipif(len(games()) < 2, reason="needs two editions")


@pytest.mark.sampled(3)
def test_first_half(game, engine):
    machine = start(synac.read_program(game), engine)
    output = machine.run(FIRST)
    assert output == transcript(game, "first-half")
    # The eager engine records all the time, and so interprets.
    assert engine in (*UNCOMPILED, "eager") or machine.interpreted <= 200


@pytest.mark.parametrize("options", [[], ["--preboot"]])
@pytest.mark.sampled(3)
def test_whole_game(game, options):
    done = command("run", game, "--script", SCRIPT, *options)
    assert done.stdout == transcript(game, "whole-game")


@pytest.mark.sampled(2)
def test_every_command_on_the_whole_game(game, here):
    whole, script = transcript(game, "whole-game"), ("--script", SCRIPT)
    words = synac.read_program(game)
    text = words.index(ord("W"))  # of the welcome
    write_binary(here / "other.bin", [*words[:text], ord("Z"), *words[text + 1 :]])
    (here / "ways").write_text("doorway\nsouth\n")
    (here / "first").write_bytes(FIRST)
    done = set()

    def output(name, *arguments, **options):
        done.add(name)
        return command(name, *arguments, **options).stdout

    output("compile", game, "-o", "game.py")
    assert output("run", "game.py", *script) == whole
    assert whole[-200:] in output("debug", game, *script, stdin=b"c")
    output("disasm", game, "-o", "game.asm")
    output("asm", "game.asm")
    assert (here / "game.bin").read_bytes() == game.read_bytes()
    output("decompile", game, "-o", "readable.py")
    played = run([sys.executable, "-I", "-S", "readable.py"], FIRST)
    assert (played.stdout, played.err) == (transcript(game, "first-half"), "")
    assert b"teleporter" in output("strings", game)
    assert b"Rewritten: 2 words" in output("profile", game, *script)
    assert b"teleporter" in output("explore", game, *script, "-o", "-")
    assert b"Zelcome" in output("diff", "--python", game, "other.bin", status=1)
    assert b"self-test" in output("git", "textconv", game)
    assert output("cfg", game).startswith(b"digraph")
    found = output("search", game, "--lines", "ways", "--prints", "Dark cave")
    assert found == b"doorway\n"
    assert b"optimized" in output("bench", game, "--input", "first", "--runs", 1)
    output("vmtest", "--export", "tests")  # which takes no program
    assert done == {name for name, _, _ in COMMANDS}


@pytest.mark.sampled(2)
def test_the_module_is_formatted_small_and_standalone(game, tmp_path):
    command("compile", game, "-o", module := tmp_path / "challenge.py")
    source = module.read_text()
    assert is_as_black_leaves_it(source)
    assert source.count("\n") <= 11_000
    assert re.search(r"# May print .*teleporter", source)
    assert not re.search(r"write\(b.*\)\n *(m\.)?write\(b", source)
    done = run([sys.executable, "-I", "-S", module], FIRST)
    assert done.stdout == transcript(game, "first-half")


@pytest.mark.sampled(2)
@pytest.mark.skipif(not shutil.which("pypy3"), reason="pypy3 is not installed")
def test_whole_game_on_pypy(game, tmp_path):
    source = synac.transpile(synac.read_program(game), format=False)
    (tmp_path / "challenge.py").write_text(source)
    rest = SECOND_HALF.encode()
    player = (
        "import sys, challenge\n"
        "machine = challenge.Machine()\n"
        f"output = machine.copy().run({FIRST!r})\n"
        f"machine.run({FIRST!r})\n"
        f"machine.registers[7] = {ENERGY}\n"
        f"sys.stdout.buffer.write(output + machine.run({rest!r}))"
    )
    assert run(["pypy3", "-c", player], cwd=tmp_path).stdout == transcript(
        game, "whole-game"
    )
    assert run(["pypy3", "challenge.py"], FIRST, cwd=tmp_path).stdout == transcript(
        game, "first-half"
    )


@pytest.mark.sampled(2)
def test_the_listing_assembles_to_the_same_bytes(game, tmp_path):
    command("disasm", game, "-o", tmp_path / "game.asm")
    command("asm", tmp_path / "game.asm")
    assert (tmp_path / "game.bin").read_bytes() == game.read_bytes()


@pytest.mark.sampled(2)
def test_a_small_change_makes_a_small_diff(game):
    words = synac.read_program(game)
    program, generator = recover(words), random.Random(1)
    sums = [i for i in program.instructions.values() if i.opcode is Opcode.ADD]
    literals = [i.address + 3 for i in sums if 1000 < i.operands[2] < 32000]
    before = synac.transpile(words, format=False).splitlines()
    changes = [(address, 12) for address in generator.sample(literals, 2)]
    changes.append((generator.randrange(6100, 30000), 6))
    for address, limit in changes:
        changed = [*words[:address], words[address] ^ 1, *words[address + 1 :]]
        after = synac.transpile(changed, format=False).splitlines()
        lines = [*unified_diff(before, after, n=0)][2:]
        assert 0 < sum(line[0] in "+-" for line in lines) <= limit


@pytest.mark.sampled(2)
def test_without_transcripts_the_interpreter_is_the_judge(game, tmp_path):
    alone = Path(shutil.copy(game, tmp_path))
    for part in "first-half", "whole-game":
        assert transcript(alone, part) == transcript(game, part)


@pytest.mark.sampled(2)
def test_the_debugger_finds_the_teleporter_and_steps_over_it(game):
    def debug(commands):
        return command("debug", game, "--script", SCRIPT, stdin=commands.encode()).out

    found = re.search(r"r7 read, as 0, by (\d+): jf r7", debug("watch r7\nc\nc"))
    program = recover(synac.read_program(game))
    call = next(
        address
        for address, i in program.instructions.items()
        if address > int(found[1]) and i.opcode is Opcode.CALL
        if program.cycles[i.target] == (i.target,)
    )
    assert "r0=6 " in debug(f"break {call}\nc\nnext\nregs")


@needs_two
def test_a_save_is_refused_by_the_other_edition(here):
    (here / "s").write_text("take tablet\n!save game.save\n")
    command("run", games()[0], "--script", "s")
    done = command("run", games()[1], "--load", "game.save", status=2)
    assert "another program" in done.err


def test_search_finds_the_teleporter_s_number(game):
    cycles = recover(synac.read_program(game)).cycles
    [check] = [entry for entry, cycle in cycles.items() if cycle == (entry,)]
    options = (
        f"--call {check} --set r0=4 --set r1=1 --vary r7={ENERGY - 9}..{ENERGY + 9}"
    )
    done = command("search", game, *options.split(), "--until", "r0 == 6")
    assert done.out == f"r7={ENERGY}\n"
