"""`--as` runs a VM in a copy of the user's project."""

import os
import shutil
import sys

import pytest
from support.commands import needs_posix, synac
from support.engines import EXAMPLES

from synac.tools.other_vm import workspace
from synac.tools.other_vm.command import Command

PYTHON = sys.executable, "-S"
# It lacks `noop`, so that a run of the tests ends early.
VM = (EXAMPLES / "vm.py").read_text().replace("2, 2, 1]", "2, 2, 2]")


@pytest.fixture
def project(here, monkeypatch):
    (folder := here / "project").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(workspace, "SMALL_BUDGET", 20)
    monkeypatch.setattr(os, "symlink", None)  # as on Windows

    def make(files):
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        return lambda: {p: p.is_file() and p.read_text() for p in here.rglob("*")}

    return make


def many(folder):
    return {f"{folder}/{n}": "" for n in range(30)}


def first_failure(*words, name="game.bin"):
    return synac("vmtest", "--as", name, "--", *words, status=1).out.partition(":")[0]


@pytest.mark.parametrize(
    "name, opened, lies_at",
    [
        ("game.bin", "'game.bin'", "game.bin"),
        ("data/game.bin", "'data/game.bin'", "other"),
        ("../game.bin", "'../game.bin'", "../game.bin"),
        ("game.bin", "sys.path[0] + '/game.bin'", "src/game.bin"),
        ("game.bin", "sys.path[0] + '/game.bin'", "other"),
        ("game.bin", "sys.path[0] + '/../data/game.bin'", "data/game.bin"),
        ("game.bin", "'assets/game.bin'", "assets/game.bin"),
    ],
)
@pytest.mark.parametrize("spelled", [str, os.path.abspath])
@pytest.mark.sampled(5)
def test_it_sees_the_test_wherever_it_looks(project, name, opened, lies_at, spelled):
    vm = VM.replace("sys.argv[1]", opened)
    state = project({"src/vm.py": vm, lies_at: "mine"} | many("assets"))
    before = state()
    assert first_failure(*PYTHON, spelled("src/vm.py"), name=name) == "FAIL noop"
    assert state() == before


def test_each_run_starts_afresh_and_changes_nothing(project):
    habits = """import os, shutil
assert open("save.dat").read() == open("logs/a").read() == "mine"
assert not os.path.exists("new")
open("save.dat", "w").write("ours"), shutil.rmtree("logs"), os.makedirs("new/er")
"""
    state = project({"vm.py": habits + VM, "save.dat": "mine", "logs/a": "mine"})
    before = state()
    assert first_failure(*PYTHON, "vm.py", "{}") == "FAIL noop"
    assert state() == before


def test_a_large_folder_is_copied_only_if_it_is_needed(project, tmp_path_factory):
    vm = "import os; print(sorted(os.listdir()), sorted(os.listdir('target')))"
    project({"target/vm.py": vm} | many("target/deps") | many("node_modules"))
    command = Command([*PYTHON, "target/vm.py"], tmp_path_factory.mktemp("c"), "g")
    assert command.run(b"", b"", 60).output == b"['g', 'target'] ['g', 'vm.py']\n"
    assert command.copy_large_parts() and not command.copy_large_parts()
    assert b"node_modules" in command.run(b"", b"", 60).output


def test_the_project_is_the_whole_checkout(project, monkeypatch):
    vm = VM.replace("sys.argv[1]", "'../data/game.bin'")
    project({".git/HEAD": "", "py/vm.py": vm, "data/game.bin": "mine"})
    monkeypatch.chdir("py")
    assert first_failure(*PYTHON, "vm.py") == "FAIL noop"


@needs_posix
def test_a_link_within_the_project_leads_to_the_copy(here):
    (here / "vm.py").write_text(f"open('link', 'w').write('ours')\n{VM}")
    (here / "save").write_text("mine")
    (here / "link").symlink_to(here / "save")
    (here / "game.bin").symlink_to("save")
    assert first_failure(*PYTHON, "vm.py", "game.bin") == "FAIL noop"
    assert (here / "save").read_text() == "mine"


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_node_finds_its_packages_without_a_copy(project, tmp_path_factory):
    package = {"node_modules/p/index.js": "console.log('found')"}
    project({"vm.js": "require('p')"} | package | many("node_modules"))
    command = Command(["node", "vm.js"], tmp_path_factory.mktemp("c"), "g")
    assert command.run(b"", b"", 60).output == b"found\n"
