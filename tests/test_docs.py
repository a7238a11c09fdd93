"""The manual's examples run, and print what it says they do."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from corpus import games
from support.commands import needs_posix
from support.engines import EXAMPLES, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(block):
    """Each command, with its continuation lines, and the output shown after it."""
    for text in re.split(r"(?m)^\$ ", block)[1:]:
        command, output = re.fullmatch(
            r"(?s)([^\n]*\n(?:>[^\n]*\n)*)(.*)", text
        ).groups()
        yield re.sub(r"(?m)^> ?", "", command), output


def missing(command):
    """What a command needs that is not at hand."""
    if "challenge.bin" in command and not games():
        return "challenge.bin"
    tool = "dot" if ".svg" in command else "git" if "git " in command else None
    return tool if tool and not shutil.which(tool) else None


@needs_posix
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name
)
def test_console_examples(page, here):
    shutil.copytree(EXAMPLES, "examples")
    for game in games()[:1]:
        shutil.copy(game, "challenge.bin")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    skipped = []
    for block in blocks(page, "console"):
        for command, shown in commands(block):
            if need := missing(command):
                skipped.append(f"`{command.splitlines()[0]}` needs {need}")
                continue
            done = subprocess.run(
                ["bash", "-c", command],
                env=os.environ | {"PATH": path},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                check=False,
            )
            printed = done.stdout.rstrip()
            assert done.returncode == 0, f"{command}\n{printed}"
            matches = doctest.OutputChecker().check_output(
                shown.rstrip(), printed, doctest.ELLIPSIS
            )
            assert matches, f"{command}\n{printed}"
    if skipped:
        pytest.skip(f"the other examples passed, but {'; '.join(skipped)}")


def test_python_examples(here, monkeypatch):
    shutil.copytree(EXAMPLES, "examples")
    monkeypatch.syspath_prepend(here)
    page = ROOT / "docs" / "library.md"
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@each_page
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [h.lower().replace(" ", "-") for h in headings]
