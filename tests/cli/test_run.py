"""`synac run` and `python module.py` as processes."""

import os
import signal
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import SYNAC, needs_posix, run, synac, write_binary
from support.engines import EXAMPLES, assemble

from synac import __version__, transpile
from synac.cli.arguments import options_of_run
from synac.cli.parsing import parse_fully
from synac.runtime.stdio import as_lines, as_utf8

ECHO = "a: in r0\nout r0\njmp a"
WAYS = ["module", "run module", "optimized", "-O0", "--interpret"]


@pytest.fixture(params=WAYS)
def launcher(request, here):
    """Turns source into the command that runs it."""

    def launch(source):
        if "module" in request.param:
            (here / "p.py").write_text(transpile(assemble(source), format=False))
            return (
                [sys.executable, "p.py"]
                if request.param == "module"
                else [*SYNAC, "run", "p.py"]
            )
        (here / "p.asm").write_text(source)
        return [
            *SYNAC,
            "run",
            "p.asm",
            *[request.param] * request.param.startswith("-"),
        ]

    return launch


def spawn(command):
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)


def test_version_help_and_usage():
    assert synac("--version").out == f"synac {__version__}\n"
    assert "examples:" in synac("--help").out
    assert "--script FILE" in synac("run", "--help").out
    synac(status=2)
    assert "is empty" in synac("compile", "x", "-o", "", status=2).err
    assert "above 0" in synac("run", "x", "--max-stack", "0", status=2).err


def test_the_quick_way_to_parse_agrees_with_argparse():
    assert vars(options_of_run("p.bin")) == vars(parse_fully(["run", "p.bin"]))


def test_a_fault_exits_1_after_the_output(launcher):
    done = run(launcher("out 'a'\npop r0"), status=1)
    assert done.out == "a"
    assert done.err.endswith(" fault at 2 (pop r0): pop from an empty stack\n")


def test_piped_text_is_tidied_unless_raw(launcher):
    command, typed = launcher(ECHO), "!quit é\r\nb".encode("utf-16")
    assert (
        run(command, typed, env=os.environ | {"LC_ALL": "C"}).stdout
        == "!quit é\nb\n".encode()
    )
    assert run([*command, "--raw"], typed).stdout == typed


@given(
    st.text("ab\r\né\U0001f600"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.integers(1, 5),
)
def test_tidying_does_not_depend_on_how_input_arrives(text, encoding, size):
    data = text.encode(encoding)
    chunks = [data[i : i + size] for i in range(0, len(data), size)]
    whole = text if text.endswith("\n") or not text else text + "\n"
    assert b"".join(as_lines(as_utf8(chunks))) == whole.replace("\r\n", "\n").encode()


@needs_posix
def test_output_appears_before_a_wait_and_during_a_long_computation(launcher):
    with spawn(launcher("out '>'\nin r0\nout r0\na: jmp a")) as process:
        assert process.stdout.read(1) == b">"
        process.stdin.write(b"x")
        process.stdin.flush()
        assert process.stdout.read(1) == b"x"
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b""
    assert process.returncode == 130


def test_endless_output_ends_quietly_when_the_reader_leaves(launcher):
    with spawn(launcher('a: out r0\nout "yes"\njmp a')) as process:
        assert process.stdout.read(200_000) == b"\0yes" * 50_000
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_max_stack(launcher):
    command = launcher("set r0 500\na: push r0\nadd r0 r0 -1\njt r0 a")
    assert "--max-stack" in run([*command, "--max-stack", "99"], status=1).err
    run([*command, "--max-stack", "500"])


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("a: add r0 r0 1\npush r0\njmp a", []),
        ("a: add r0 r0 1\njt r1 b\ncall a\nb: ret", []),  # memoized
        (".space 300, 21\na: call a", ["--interpret"]),
    ],
)
@pytest.mark.sampled(3)
def test_a_runaway_stack_faults_within_a_gibibyte(here, source, options):
    resource = pytest.importorskip("resource")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    (here / "p.asm").write_text(source)
    assert (
        "stack limit" in synac("run", "p.asm", *options, status=1, preexec_fn=cap).err
    )


def test_stats_say_why_code_was_interpreted(here):
    def report(program, stdin=b""):
        synac("compile", program, "-o", "p.py")
        return synac("run", "p.py", "--stats", stdin=stdin).err

    assert "try --preboot" in report(EXAMPLES / "packed.asm")
    (here / "p.asm").write_text("a: in r0\nwmem 99 r0\nin r1\njmp r1")
    assert "the program wrote this code\n" in report("p.asm", b"\x15\x63")
    (here / "p.asm").write_text("wmem x 21\njmp x\nx: halt")
    assert "block_5 is invalid: word 5 changed" in report("p.asm")


class TestCache:
    @pytest.fixture
    def cache(self, here, monkeypatch):
        monkeypatch.setenv("SYNAC_CACHE", str(here / "cache"))
        (here / "p.txt").write_text("19 65")
        return here / "cache"

    def imports(self, *options, program="p.txt"):
        python = sys.executable, "-X", "importtime"
        done = run([*python, "-m", "synac", "run", program, *options])
        assert done.out == "A"
        return {line.split("|")[-1].strip() for line in done.err.splitlines()}

    def test_a_short_run_and_a_warm_run_import_no_compiler(self, cache):
        heavy = {"jinja2", "black", "argparse", "dataclasses", "charset_normalizer"}
        binary = write_binary(cache.parent / "p.bin", [19, 65])
        assert not heavy & self.imports(program=binary)
        loops = "a: add r0 r0 1\njt r0 a\nadd r1 r1 1\njt r1 a\nout 65"
        write_binary(binary, assemble(loops))
        assert "jinja2" in self.imports(program=binary)
        assert not heavy & self.imports(program=binary)

    def test_content_and_options_are_in_the_key(self, cache):
        for options in ["-O0"], ["--preboot"]:
            assert "jinja2" in self.imports(*options)
        (cache.parent / "p.txt").write_text("19 66")
        assert synac("run", "p.txt", "-O0").out == "B"

    def test_damage_is_mended(self, cache):
        self.imports("-O0")
        [entry] = cache.iterdir()
        good = entry.read_bytes()
        for bad in b"", good[:-9], good.replace(b"\x01\0\0\0A", b"\x01\0\0\0B"):
            entry.write_bytes(bad)
            assert "jinja2" in self.imports("-O0")
        assert "jinja2" not in self.imports("-O0")

    def test_an_unusable_folder_does_no_harm(self, cache):
        cache.write_text("a file is in the way")
        assert synac("run", "p.txt").out == "A"

    def test_runs_at_once(self, cache):
        processes = [spawn([*SYNAC, "run", "p.txt", "-O0"]) for _ in range(3)]
        assert {process.communicate() for process in processes} == {(b"A", b"")}
        assert len(list(cache.iterdir())) == 1
