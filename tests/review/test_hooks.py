"""The hooks check what is being committed, with real git and the real pre-commit."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from support.commands import needs_posix, run, synac
from support.engines import ROOT

pytestmark = [needs_posix, pytest.mark.skipif(not shutil.which("git"), reason="no git")]


def git(line, status=0):
    return run(["git", *line.split()], status=status)


def plain_hooks(here, elsewhere):
    """As the manual has them."""
    manual = (ROOT / "docs" / "reviewing.md").read_text()
    [command] = re.findall(r"(?m)^> (exec synac .*)", manual)
    for name in "pre-commit", "pre-merge-commit":
        (hook := here / ".git" / "hooks" / name).write_text(f"#!/bin/sh\n{command}\n")
        hook.chmod(0o755)


def framework_hooks(here, elsewhere):
    """The shipped hook, but with this synac, since to install one needs a network."""
    pytest.importorskip("pre_commit")
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text()
    hooks = hooks.replace("language: python", "language: system")
    (elsewhere / ".pre-commit-hooks.yaml").write_text(hooks)
    for line in "init -q", "add .", "commit -qm hooks", "tag v1":
        git(f"-C {elsewhere} {line}")
    config = f"repos: [{{repo: {elsewhere}, rev: v1, hooks: [{{id: synac-check}}]}}]"
    (here / ".pre-commit-config.yaml").write_text(config)
    git("add .pre-commit-config.yaml")
    run("pre-commit install -t pre-commit -t pre-merge-commit".split())


@pytest.mark.parametrize("install", [plain_hooks, framework_hooks])
def test_a_stale_module_cannot_be_committed(
    here, monkeypatch, tmp_path_factory, install
):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    for role in "AUTHOR", "COMMITTER":
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.com")

    def refused(line):
        done = git(line, status=1)
        return re.findall(r"(\S+) is stale", done.out + done.err)

    git("init -q -b main")
    install(here, tmp_path_factory.mktemp("hooks"))
    (here / "src").mkdir()
    for name in "one", "two":
        (here / f"src/{name}.asm").write_text('.include "part.asm"')
    (here / "src/part.asm").write_text("out 'a'")
    synac("compile", "src/one.asm", "src/two.asm")
    git("add src/one.asm src/part.asm")
    assert refused("commit -m x") == ["src/one.py"]  # it is only in the working tree
    git("add src/one.py")
    git("commit -m first")

    git("checkout -b side")
    git("add src")
    git("commit --no-verify -m second")
    git("checkout main")
    (here / "src/part.asm").write_text("out 'b'")
    git("add src")
    synac("compile", "src/one.asm")
    assert refused("commit -m x") == ["src/one.py"]  # the index has the old one
    git("commit -am third")
    assert refused("merge side -m x") == ["src/two.py"]
