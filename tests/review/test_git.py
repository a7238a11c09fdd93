"""`synac git`, called by real git."""

import os
import shutil

import pytest
from support.commands import needs_posix, run, synac, write_binary
from support.engines import assemble

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="no git")
BODY = "\n".join(f"add r0 r0 {n}" for n in range(40)) + "\nret"


def git(line, **options):
    return run(["git", *line.split()], **options).out


def commit(here, name, source):
    write_binary(here / name, assemble(source))
    git("add -A")
    git("commit -qm change")


@pytest.fixture(autouse=True)
def repository(here, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    git("init -q -b main")
    git("config user.name test")
    git("config user.email test@example.com")
    (here / ".gitattributes").write_text("*.txt text\n", "utf-16")  # from PowerShell
    synac("git", "install")
    commit(here, "-p.bin", f"out 'a'\n{BODY}")


def test_installing_mends_the_attributes_and_can_be_repeated(here):
    synac("git", "install")
    assert (here / ".gitattributes").read_bytes() == b"*.txt text\n*.bin diff=synac\n"


@pytest.mark.parametrize(
    ("old", "added"),
    [
        (b"caf\xe9.txt text\r\n\r\n# \x85\x0c\x81\r\n", b"*.bin diff=synac\r\n"),
        (b"\xef\xbb\xbf*.txt text", b"\n*.bin diff=synac\n"),
        (b"*.bin diff=synac", b""),
    ],
)
def test_installing_keeps_every_other_byte(here, old, added):
    (here / ".gitattributes").write_bytes(old)
    synac("git", "install")
    assert (here / ".gitattributes").read_bytes() == old + added


@needs_posix
def test_installing_does_not_write_through_a_link(here, tmp_path_factory):
    (outside := tmp_path_factory.mktemp("outside") / "notes").write_text("mine\n")
    (here / ".gitattributes").unlink()
    (here / ".gitattributes").symlink_to(outside)
    assert "is a link" in synac("git", "install", status=2).err
    assert outside.read_text() == "mine\n"


def test_a_change_beside_foreign_binaries(here):
    (here / "font.bin").write_bytes(b"\xff\xfe\x01")
    commit(here, "-p.bin", f"out 'b'\n{BODY}")
    text = git("diff HEAD~")
    assert '-     0: out "a"\n+     0: out "b"' in text
    assert "Binary files /dev/null and b/font.bin differ" in text
    log = git("log -p")
    assert '+    out "b"' in log and "Not a Synacor program" in log


def test_added_and_deleted_files_show_only_their_own_code():
    git("rm -q -- -p.bin")
    for text, sign in (git("show --ext-diff"), "+"), (git("diff HEAD"), "-"):
        assert f'{sign}     0: out "a"' in text and "file mode 100644" in text
        assert "halt" not in text


@needs_posix
def test_a_rename_and_a_mode_change(here):
    (here / "-p.bin").chmod(0o755)
    assert "old mode 100644\nnew mode 100755" in git("diff")
    git("mv -- -p.bin q.bin")
    assert "rename from -p.bin\nrename to q.bin" in git("diff HEAD")
    commit(here, "q.bin", f"out 'b'\n{BODY}")
    assert '+     0: out "b"' in git("diff -M20% HEAD~")


def test_an_unmerged_path(here):
    git("checkout -qb other")
    commit(here, "-p.bin", "out 'b'")
    git("checkout -q main")
    commit(here, "-p.bin", "out 'c'")
    git("merge other", status=1)
    assert "Unmerged path -p.bin" in git("diff --cached")


@pytest.mark.parametrize(
    "settings, pager, has_colour",
    [
        ("", "", False),
        ("", "true", True),
        ("-c color.ui=always", "", True),
        ("-c color.ui=never", "true", False),
        ("-c color.ui=always -c color.diff=false", "true", False),
        ("-c color.pager=false", "true", False),
        ("-c pager.color=false", "true", False),
    ],
)
def test_colour_follows_git_s_settings(here, monkeypatch, settings, pager, has_colour):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("GIT_PAGER_IN_USE", pager)
    write_binary(here / "-p.bin", assemble(f"out 'b'\n{BODY}"))
    assert ("\x1b[32m+" in git(f"{settings} diff")) == has_colour


def test_a_later_line_that_overrides_ours_is_mended(here):
    attributes = here / ".gitattributes"
    attributes.write_text("*.bin diff=synac\n*.bin binary\nfont.bin -diff\n")
    (here / "font.bin").touch()
    said = synac("git", "install").out
    assert attributes.read_text() == "*.bin binary\n*.bin diff=synac\nfont.bin -diff\n"
    assert "not show font.bin as code: .gitattributes:3 (`font.bin -diff`)" in said
    assert git("check-attr diff -- -p.bin").endswith("synac\n")


def test_a_line_that_is_not_ours_to_mend_is_named(here):
    (here / ".git" / "info").mkdir(exist_ok=True)
    (here / ".git" / "info" / "attributes").write_text("# mine\n*.bin binary\n")
    said = synac("git", "install", status=1).out
    assert ".git/info/attributes:2 (`*.bin binary`)" in said and "now shows" not in said
