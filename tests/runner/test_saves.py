import json

import pytest
from support.commands import synac as command
from support.engines import ENGINES, EXAMPLES, FIXTURES, outcome, start

import synac
from synac.runner.saves import _checksum

ADVENTURE = EXAMPLES / "adventure.asm"
VERSION_1 = FIXTURES / "adventure_version_1.save"


@pytest.mark.parametrize("options", [[], ["-O0"], ["--interpret"], ["--preboot"]])
def test_a_save_of_version_1_still_opens(options):
    # The binary is kept with it, so that the example is free to change.
    program = FIXTURES / "adventure_version_1.bin"
    typed = b"up\nwest\nnorth\nup\nlight lamp\n"
    done = command("run", program, "--load", VERSION_1, *options, stdin=typed)
    assert done.out.startswith("\n== Shed ==")
    assert done.out.endswith("You win!\n")


@pytest.mark.parametrize("other", ENGINES)
def test_a_save_resumes_anywhere_with_rewritten_code_and_unread_input(
    engine, other, here
):
    source = "in r0\npush r0\nwmem x 10\nhalt\nin r1\nx: add r2 r1 2\nout r2"
    first, second = start(source, engine), start(source, other)
    first.run(b"a\x21")
    first.pc += 1
    synac.save_machine(first, "s")
    synac.restore_machine(second, "s")
    result = outcome(second)
    assert result == outcome(first)
    assert result["output"] == b"B"


def resealed(text, **changes):
    state = json.loads(text) | changes
    head = {key: state.pop(key) for key in ("format", "version", "checksum")}
    return json.dumps(head | {"checksum": _checksum(state)} | state)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:500], "damaged: cut short"),
        (lambda text: text.replace('"pc": ', '"pc": 1'), "checksum does not match"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer synac"),
        (lambda text: resealed(text, program="0" * 64), "another program"),
        (lambda text: resealed(text, registers=[1]), "out of range"),
        (lambda text: resealed(text, memory=[70000]), "out of range"),
        (lambda text: "north\n", "not a synac save"),
    ],
)
def test_a_bad_save_is_refused_with_its_cause(here, spoil, cause):
    (here / "s").write_text(spoil(VERSION_1.read_text()))
    done = command("run", FIXTURES / "adventure_version_1.bin", "--load", "s", status=2)
    assert cause in done.err
    assert done.out == ""
