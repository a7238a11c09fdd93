"""challenge.bin, in both editions."""

import random
import re
import shutil
import sys
from difflib import unified_diff

import black
import pytest
from support.commands import run, write_binary
from support.commands import synac as command
from support.engines import start

import synac
from synac.analysis import analyze


@pytest.fixture(params=["web-edition", "oscon-2012"])
def game(request, corpus):
    return corpus / f"{request.param}.bin"


def expected(game, part):
    return game.with_suffix(f".{part}.out").read_bytes()


def test_first_half(game, engine):
    machine = start(synac.read_program(game), engine)
    output = machine.run((game.parent / "first-half.txt").read_bytes())
    assert output == expected(game, "first-half")
    assert engine == "interpreter" or machine.interpreted <= 200


@pytest.mark.parametrize("options", [[], ["--preboot"]])
def test_whole_game(game, options):
    script = game.parent / "whole-game.script"
    done = command("run", game, "--script", script, *options)
    assert done.stdout == expected(game, "whole-game")


def test_the_module_is_formatted_small_and_standalone(game, tmp_path):
    command("compile", game, "-o", module := tmp_path / "challenge.py")
    source = module.read_text()
    assert black.format_str(source, mode=black.Mode()) == source
    assert source.count("\n") <= 12_000
    typed = (game.parent / "first-half.txt").read_bytes()
    done = run([sys.executable, "-I", "-S", module], typed)
    assert done.stdout == expected(game, "first-half")


@pytest.mark.skipif(not shutil.which("pypy3"), reason="pypy3 is not installed")
def test_whole_game_on_pypy(game, tmp_path):
    source = synac.transpile(synac.read_program(game), format=False)
    (tmp_path / "challenge.py").write_text(source)
    first = (game.parent / "first-half.txt").read_bytes()
    rest = (game.parent / "whole-game.script").read_bytes().split(b"25734\n")[1]
    player = (
        "import sys, challenge\n"
        "machine = challenge.Machine()\n"
        f"output = machine.copy().run({first!r})\n"
        f"machine.run({first!r})\n"
        "machine.registers[7] = 25734\n"
        f"sys.stdout.buffer.write(output + machine.run({rest!r}))"
    )
    assert run(["pypy3", "-c", player], cwd=tmp_path).stdout == expected(
        game, "whole-game"
    )
    assert run(["pypy3", "challenge.py"], first, cwd=tmp_path).stdout == expected(
        game, "first-half"
    )


def test_the_listing_assembles_to_the_same_bytes(game, tmp_path):
    command("disasm", game, "-o", tmp_path / "game.asm")
    command("asm", tmp_path / "game.asm")
    assert (tmp_path / "game.bin").read_bytes() == game.read_bytes()


def test_a_small_change_makes_a_small_diff(corpus):
    words = synac.read_program(corpus / "web-edition.bin")
    program, generator = analyze(words), random.Random(1)
    sums = [i for i in program.instructions.values() if i.name == "add"]
    literals = [i.address + 3 for i in sums if 1000 < i.operands[2] < 32000]
    before = synac.transpile(words, format=False).splitlines()
    changes = [(address, 12) for address in generator.sample(literals, 4)]
    changes += [(generator.randrange(6100, 30000), 6) for _ in range(3)]
    for address, limit in changes:
        changed = [*words[:address], words[address] ^ 1, *words[address + 1 :]]
        after = synac.transpile(changed, format=False).splitlines()
        lines = [*unified_diff(before, after, n=0)][2:]
        assert 0 < sum(line[0] in "+-" for line in lines) <= limit


def test_most_routines_are_the_same_in_both_editions(corpus):
    done = command(
        "diff", corpus / "web-edition.bin", corpus / "oscon-2012.bin", status=1
    )
    unchanged, changed = re.search(
        r"(\d+) unchanged .* (\d+) changed", done.out
    ).groups()
    assert int(unchanged) > 3 * int(changed)


def test_the_debugger_finds_the_teleporter_and_steps_over_it(corpus):
    commands = b"watch r7\nc\nc\ndelete\nbreak 5489\nc\nnext\nregs\n"
    script = corpus / "whole-game.script"
    done = command(
        "debug", corpus / "web-edition.bin", "--script", script, stdin=commands
    )
    assert "r7 read, as 0, by 5451: jf r7 5605" in done.out
    assert "r0=6 " in done.out


def test_a_save_is_refused_by_the_other_edition(corpus, here):
    (here / "s").write_text("take tablet\n!save game.save\n")
    command("run", corpus / "web-edition.bin", "--script", "s")
    other = write_binary(here / "o.bin", synac.read_program(corpus / "oscon-2012.bin"))
    assert (
        "another program" in command("run", other, "--load", "game.save", status=2).err
    )
