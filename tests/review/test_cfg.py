import os
import shutil
from xml.etree import ElementTree

import pytest
from support.commands import needs_posix, synac
from support.engines import EXAMPLES

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="no Graphviz")


def test_a_routine_s_marks(here):
    source = "a: wmem x+1 r0\nx: out 0\ncall r1\njt r0 a\nhalt"
    (here / "p.asm").write_text(source)
    graph = synac("cfg", "p.asm", "--routine", "a").out
    assert 'label=" taken, loop"' in graph
    assert 'label=" not taken"' in graph
    assert "0 -> unknown_0 [" in graph
    assert 'call r1\\l", fillcolor="#ddf4ff", color="#e16f24"' in graph
    assert synac("cfg", "p.asm", "--routine", "0x5").out == graph


def test_the_call_graph(here):
    synac("cfg", EXAMPLES / "ackermann.asm", "-o", "g.dot")
    graph = (here / "g.dot").read_text()
    assert 'label="ackermann (21)' in graph
    assert "0 -> 21;" in graph
    assert "21 -> 21 [penwidth=2.5];" in graph


def test_mistakes(here):
    hello = EXAMPLES / "hello.asm"
    no_path = os.environ | {"PATH": str(here)}
    assert (
        "needs Graphviz"
        in synac("cfg", hello, "-o", "g.svg", env=no_path, status=2).err
    )
    assert ".dot, .svg or .png" in synac("cfg", hello, "-o", "g.jpg", status=2).err
    assert "no code" in synac("cfg", hello, "--routine", "999", status=2).err
    assert not list(here.iterdir())


@needs_graphviz
def test_pictures_show_text_as_text(here):
    (here / "p.asm").write_text('out "\\"]; x [label=<b>&lt;\\\\N{"')
    (here / "s.toml").write_text("[names]\n0 = '\"} \\G &amp;'")
    synac("cfg", "p.asm", "--symbols", "s.toml", "--routine", "0", "-o", "g.svg")
    texts = [
        e.text for e in ElementTree.parse("g.svg").iter() if e.tag.endswith("text")
    ]
    assert '0: out "\\"]; x [label=<b>&lt;\\\\N{"' in texts
    assert '"} \\G &amp;:' in texts
    synac("cfg", "p.asm", "-o", "g.png")
    assert (here / "g.png").read_bytes().startswith(b"\x89PNG")


@needs_posix
def test_graphviz_s_warnings_are_passed_on(here, monkeypatch):
    (here / "dot").write_text("#!/bin/sh\necho picture\necho 'Scaling by 0.5' >&2\n")
    (here / "dot").chmod(0o755)
    monkeypatch.setenv("PATH", str(here))
    done = synac("cfg", EXAMPLES / "hello.asm", "-o", "big.png")
    assert done.err == "synac: Graphviz says: Scaling by 0.5\n"
