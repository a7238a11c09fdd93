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


@pytest.fixture(autouse=True)
def plain_git(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    for role in "AUTHOR", "COMMITTER":
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.com")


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
@pytest.mark.sampled(2)
def test_a_stale_module_cannot_be_committed(
    here, monkeypatch, tmp_path_factory, install
):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path_factory.mktemp("home")))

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


@pytest.fixture
def repository(here, monkeypatch):
    """A repository whose one commit has a source and its current module."""
    (root := here / "main" / "src").mkdir(parents=True)
    monkeypatch.chdir(root := root.parent)
    (root / "src/a.asm").write_text("out 'a'")
    synac("compile", "src/a.asm")
    for line in "init -q -b main", "add .", "commit -qm first":
        git(line)
    return root


def check(*arguments, status=0):
    return synac("compile", "--check", "--staged", *arguments, status=status).err


def test_a_hook_that_changes_folder_in_a_linked_worktree(repository, monkeypatch):
    hook = repository / ".git/hooks/pre-commit"
    hook.write_text("#!/bin/sh\ncd src && synac compile --check --staged a.asm\n")
    hook.chmod(0o755)
    git("worktree add ../linked")
    for folder in repository, repository.parent / "linked":
        monkeypatch.chdir(folder)
        (folder / "src/a.asm").write_text("out 'b'")
        assert "a.py is stale" in git("commit -am x", status=1).err
        synac("compile", "src/a.asm")
        git("commit -am x")


def test_nothing_that_is_named_goes_unchecked(repository):
    assert "src/b.asm is not in git's" in check("src/a.asm", "src/b.asm", status=2)
    (repository / "src/a.asm").write_text("out 'b'")
    git("add src")
    synac("compile", "src/a.asm")
    assert "is stale" in check("src/a.asm", "-o", repository / "src/a.py", status=1)
    shutil.copy("src/a.py", "../a.py")
    assert "outside the repository" in check("src/a.asm", "-o", "../a.py", status=2)


def test_files_that_the_check_does_not_need_do_not_matter(repository):
    (repository / ".gitattributes").write_text("*.dat filter=broken\n")
    (repository / "x.dat").write_text("x")
    git("add .")
    git("commit -qm second")
    git("config filter.broken.smudge false")
    git("config filter.broken.clean cat")
    git("config filter.broken.required true")
    git("sparse-checkout set elsewhere")
    (repository / "new.asm").write_text("unfinished")
    git("add -N new.asm")
    assert not (repository / "src").exists() and check("*.asm") == ""
    git("rm --cached --sparse src/a.py")
    assert "src/a.py is stale" in check("*.asm", status=1)


def test_an_include_is_read_from_a_submodule_s_staged_commit(repository):
    (library := repository.parent / "library").mkdir()
    (library / "part.asm").write_text("out 'p'")
    for line in "init -q", "add .", "commit -qm first":
        git(f"-C {library} {line}")
    git(f"-c protocol.file.allow=always submodule add {library} lib")
    (repository / "src/link").symlink_to("../lib")
    (repository / "src/a.asm").write_text('.include "link/part.asm"')
    synac("compile", "src/a.asm")
    git("add .")
    (repository / "lib/part.asm").write_text("out 'q'")
    plain_hooks(repository, None)
    git("commit -m second")
