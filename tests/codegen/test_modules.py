"""Generated modules as source that people review."""

import ast
import os
import sys
from collections import Counter

import black
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import Terminal, needs_posix, run, write_binary
from support.commands import synac as command
from support.engines import (
    EXAMPLES,
    OPTIONS,
    assemble,
    labelled,
    load,
    outcome,
)
from support.examples import share_of_examples
from support.formatting import is_as_black_leaves_it
from support.generate import generate

import synac
from synac.symbols import Symbols

ADVENTURE = EXAMPLES / "adventure.asm"
NASTY = [
    '"""\nraise SystemExit #',
    "\\",
    "{{ 7*7 }}{%",
    "fmt: off",
    "a\rb\x0c\u2028",
    "\0",
]


@pytest.mark.parametrize(
    ("name", "engine"),
    [("adventure", "preboot"), ("ackermann", "optimized"), ("hello", "O0")],
)
def test_black_leaves_a_module_alone(name, engine):
    source = synac.transpile(
        synac.read_program(EXAMPLES / f"{name}.asm"), **OPTIONS[engine]
    )
    assert is_as_black_leaves_it(source)


@share_of_examples(1 / 5)
@given(st.randoms(use_true_random=True), st.sampled_from(list(OPTIONS.values())))
def test_black_leaves_any_program_s_functions_alone(random, options):
    source = synac.transpile(assemble(generate(random)), **options)
    own = (
        source[: source.index("\n\n# ====")]
        + "\n"
        + source[source.index("\nCODE = [") :]
    )
    assert is_as_black_leaves_it(own)


def test_a_module_is_python_3_9_whose_names_do_not_collide():
    words = synac.read_program(EXAMPLES / "ackermann.asm")
    tree = ast.parse(synac.transpile(words, preboot=True), feature_version=(3, 9))
    names = Counter(node.name for node in tree.body if hasattr(node, "name"))
    for node in tree.body:
        for target in getattr(node, "targets", []):
            names.update(n.id for n in ast.walk(target) if isinstance(n, ast.Name))
    assert max(names.values()) == 1


def test_the_layout():
    source = command("compile", ADVENTURE, "--addresses", "-o", "-").out
    assert source.index("def block_0_main(m):") < source.index("class Core")
    assert source.index("class Core") < source.index("MEMORY = {")
    assert "(go), perhaps called by 0 (main)" in source
    assert 'm.write(b"You cannot go that way.\\n")' in source
    assert "# Inlines routine" in source
    assert any("# Text:" in line and "paraffin" in line for line in source.splitlines())
    assert (
        "# Memoizes routine"
        in command("compile", EXAMPLES / "ackermann.asm", "-o", "-").out
    )


@needs_posix
def test_the_bytes_depend_on_no_hash_seed_path_or_locale(here):
    words = synac.read_program(ADVENTURE)
    outputs = set()
    for seed in "1", "2":
        binary = write_binary(here / f'it\'s "{seed}"\n{{.bin', words)
        environment = os.environ | {"PYTHONHASHSEED": seed, "LC_ALL": "C" * int(seed)}
        outputs.add(command("compile", binary, "-o", "-", env=environment).out)
    assert outputs == {synac.transpile(words)}


def check_symbols(name, comment):
    words = assemble("a: call f\njmp a\nf: noop\nin r0\nout r0\nret")
    symbols = Symbols({name: 4}, {0: comment, 4: comment, 7: comment})
    source = synac.transpile(words, format=False, symbols=symbols)
    tree, plain = ast.parse(source.encode()), ast.parse(
        synac.transpile(words, format=False)
    )
    for node in tree.body:
        if getattr(node, "name", "").startswith("block_4_"):
            node.name = "block_4"
    assert ast.dump(tree) == ast.dump(plain)


@pytest.mark.parametrize("text", NASTY)
@pytest.mark.sampled(2)
def test_nasty_symbols_stay_text(text):
    check_symbols(text, text)
    source = synac.transpile([21], symbols=Symbols({text: 0}, {0: text}))
    assert is_as_black_leaves_it(source)


@share_of_examples(1 / 10)
@given(st.text(), st.text())
def test_any_symbols_stay_text(name, comment):
    check_symbols(name, comment)


def test_a_program_s_own_strings_stay_text():
    text = "".join(NASTY).encode() + bytes(range(256))
    words = [word for byte in text for word in (19, byte)] + [0, *text]
    for options in OPTIONS.values():
        assert load(synac.transpile(words, **options))["Machine"]().run() == text


def test_check(here):
    write_binary(here / "p.bin", [19, 65])
    assert "does not exist" in command("compile", "p.bin", "--check", status=1).err
    assert not (here / "p.py").exists()
    command("compile", "p.bin")
    assert command("compile", "p.bin", "-o", "p.py", "--check").out == ""
    stored = (here / "p.py").read_bytes()
    write_binary(here / "p.bin", [19, 66])
    done = command("compile", "p.bin", "--check", status=1)
    assert '-    m.write(b"A")\n+    m.write(b"B")' in done.out
    assert (here / "p.py").read_bytes() == stored


def test_a_symbol_file_names_comments_and_adds_entries(here):
    write_binary(here / "p.bin", [19, 65, 19, 66])
    (here / "s.toml").write_text(
        'entries = ["second"]\n[names]\n0x2 = "second"\n[comments]\n2 = "Grüße"\n',
        "utf-8",
    )
    source = command(
        "compile", "p.bin", "--symbols", "s.toml", "-o", "-"
    ).stdout.decode()
    assert "# Grüße\n@block(2, 4)\ndef block_2_second(m):" in source


LARGE = "".join(f"call f{n}\n" for n in range(110)) + "jmp last\n"
LARGE += "".join(
    f"f{n}: push {n}\njt r7 .on\n.on: pop r0\nout r0\nret\n" for n in range(110)
)
LARGE += "last: wmem .op 1\n.op: mult r1 r1 21\nadd r2 r2 1\njt r2 .op\nout r1\npop r0"


@pytest.mark.parametrize("by_label", [False, True])
def test_a_large_module_compiles_the_rest_of_its_runtime_when_it_is_needed(by_label):
    source = labelled(LARGE) if by_label else synac.transpile(assemble(LARGE))
    module = load(source)
    assert "Recorder" not in module and "m.ret(" in source
    expected = outcome(synac.Interpreter(assemble(LARGE)))
    assert outcome(machine := module["Machine"]()) == expected
    assert machine._jit.units
    assert is_as_black_leaves_it(source)


def test_the_style_of_a_program_s_code_does_not_depend_on_its_size(monkeypatch):
    def functions():
        source = synac.transpile(assemble(LARGE))
        return source[source.index("@block(0") : source.index("# Runtime: ")]

    large = functions()
    monkeypatch.setattr("synac.compiler.codegen.module.MANY_FUNCTIONS", 10**6)
    assert large == functions()


@needs_posix
def test_a_large_module_takes_a_keyboard(here):
    echo = "top: out '>'\nin r0\nout r0\nin r0\nout '!'\nhalt\n"
    (here / "m.py").write_text(synac.transpile(assemble(echo + LARGE)))
    assert "DEFERRED" in (here / "m.py").read_text()
    terminal = Terminal("m.py", command=[sys.executable])
    terminal.expect(">")
    terminal.type("x\n")
    terminal.expect("x!")
    assert terminal.status() == 0


@pytest.mark.parametrize(
    "script",
    [
        "import runpy\ntry: runpy.run_path('m.py', {}, '__main__')\nfinally: print(1)",
        "import atexit; atexit.register(print, 1); exec(open('m.py').read())",
    ],
)
def test_a_module_leaves_the_end_of_the_process_to_whoever_could_tell(here, script):
    (here / "m.py").write_text(synac.transpile([19, 65]))
    assert run([sys.executable, "-c", script]).out.strip() == "A1"


@pytest.mark.parametrize("write", [synac.transpile, synac.decompile])
def test_formatters_and_linters_pass_over_a_generated_file(write):
    source = write(synac.read_program(EXAMPLES / "hello.asm"))
    assert black.format_str(source, mode=black.Mode(line_length=50)) == source
    assert {"# flake8: noqa", "# isort: skip_file"} < set(source.splitlines()[:12])
