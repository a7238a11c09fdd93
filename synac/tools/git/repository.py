"""A git repository's settings: pointing them at synac, and following them."""

import codecs
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import NamedTuple

from synac.errors import SynacError
from synac.files.disk import as_text, check_output, read_bytes, write_file
from synac.text.quoting import visible

ATTRIBUTE = "diff=synac"
RULE = f"*.bin {ATTRIBUTE}"
ATTRIBUTES = ".gitattributes"
ANY_BINARY = "any.bin"  # stands for the files that are yet to come


class AttributeLine(NamedTuple):
    file: str
    number: int
    text: str

    def __str__(self) -> str:
        return visible(f"{self.file}:{self.number} (`{self.text.strip()}`)")


def wants_colour(at_terminal: bool) -> bool:
    """Return whether git's settings ask for colour, including those of `git -c`."""
    if os.environ.get("GIT_PAGER_IN_USE") and not os.environ.get("NO_COLOR"):
        spellings = "color.pager", "pager.color"
        settings = (git("config", "--bool", "--default=1", name) for name in spellings)
        at_terminal = "false" not in settings
    asked = "--get-colorbool", "color.diff", str(at_terminal).lower()
    return git("config", *asked) == "true"


def install() -> tuple[list[str], bool]:
    """Set up the current repository. Gives what to say, and whether it took effect."""
    root = git("rev-parse", "--show-toplevel")
    check_output(path := os.path.join(root, ATTRIBUTES), [])
    if os.path.islink(path):
        raise SynacError(f"{ATTRIBUTES} is a link, and git does not follow that")
    old = read_bytes(path) if os.path.exists(path) else b""
    if b"\0" in old:  # it is UTF-16, which git would ignore
        old = as_text(old, path).encode()
    mark = codecs.BOM_UTF8 if old.startswith(codecs.BOM_UTF8) else b""
    lines = _lines_in(old)
    if not any(map(_is_ours, lines)):
        lines.append(RULE + ("\r" if b"\r\n" in old else ""))

    def write() -> None:
        text = "".join(f"{line}\n" for line in lines)
        if lines != _lines_in(old) or read_bytes(path) != old:
            write_file(path, mark + text.encode(errors="surrogateescape"))

    synac = f"{shlex.quote(sys.executable.replace(os.sep, '/'))} -P -m synac git"
    git("config", "diff.synac.command", f"{synac} diff")
    git("config", "diff.synac.textconv", f"{synac} textconv")
    write()
    notes = []
    ours = [line for line in lines if _is_ours(line) and _matches(line, ANY_BINARY)]
    if ours and (rival := _rivals(root, [ANY_BINARY]).get(ANY_BINARY)):
        if rival.file == ATTRIBUTES:
            lines.insert(rival.number, ours[-1])
            lines.remove(ours[-1])
            write()
            moved, other = ours[-1].strip(), rival.text.strip()
            notes.append(f"`{moved}` now follows `{other}`, which overrode it.")
    listed = git("-C", root, "ls-files", "-zco", "--exclude-standard").split("\0")
    marked = [
        name
        for name in filter(None, listed)
        if any(_matches(line, name) for line in lines if _is_ours(line))
    ]
    if ours and not marked:
        marked = [ANY_BINARY]
    rivals = _rivals(root, marked)
    for rival in dict.fromkeys(rivals.values()):
        names = [name for name in rivals if rivals[name] == rival]
        files = "any .bin file" if names == [ANY_BINARY] else visible(names[0])
        files += f" and {len(names) - 1:,} more" if names[1:] else ""
        culprit = rival or "another attribute"
        notes.append(
            f"git will not show {files} as code: {culprit} overrides {ATTRIBUTE}."
        )
    works = not marked or len(rivals) < len(marked)
    if works:
        notes.append(
            f"git now shows the {'other ' if rivals else ''}files that {ATTRIBUTES} "
            f"marks with {ATTRIBUTE} as code."
        )
    return list(map(visible, notes)), works


def _rivals(root: str, names: list[str]) -> dict[str, AttributeLine | None]:
    """Return the files that git does not give to synac, each with the line to blame."""
    question = "-C", root, "check-attr", "-z", "--stdin", "diff"
    answer = git(*question, data="".join(f"{name}\0" for name in names)).split("\0")
    drivers = zip(answer[::3], answer[2::3], strict=False)
    return {
        name: next(_deciding_lines(root, name), None)
        for name, driver in drivers
        if driver != "synac"
    }


def _deciding_lines(root: str, name: str) -> Iterator[AttributeLine]:
    """Yield the lines that set a file's `diff` attribute. The first one wins."""
    private = git("-C", root, "rev-parse", "--git-path", "info/attributes")
    path = PurePosixPath(name)
    files = [(private, path)]
    files += [(str(each / ATTRIBUTES), path.relative_to(each)) for each in path.parents]
    for file, relative in files:
        if os.path.isfile(os.path.join(root, file)):
            lines = _lines_in(read_bytes(os.path.join(root, file)))
            for number, line in reversed(list(enumerate(lines, 1))):
                keys = {
                    word.lstrip("-!").partition("=")[0] for word in line.split()[1:]
                }
                if keys & {"diff", "binary"} and _matches(line, str(relative)):
                    yield AttributeLine(file, number, line)


def _is_ours(line: str) -> bool:
    return ATTRIBUTE in line.partition("#")[0].split()


def _matches(line: str, name: str) -> bool:
    """Return whether a line's pattern seems to match a file.

    Git itself has the last word.
    """
    pattern = line.split()[0].removeprefix("**/")
    subject = name if "/" in pattern else PurePosixPath(name).name
    return fnmatchcase(subject, pattern.removeprefix("/"))


def _lines_in(data: bytes) -> list[str]:
    """Split a file into lines as git does, so that each keeps any CR at its end."""
    text = data.decode("utf-8-sig", "surrogateescape")
    return text.removesuffix("\n").split("\n") if text else []


def git(*arguments: str, data: str = "", env: Mapping[str, str] = os.environ) -> str:
    return os.fsdecode(git_bytes(*arguments, data=data, env=env)).rstrip("\r\n")


def git_bytes(*arguments: str, data: str = "", env: Mapping[str, str]) -> bytes:
    try:
        done = subprocess.run(
            ["git", *arguments],
            input=os.fsencode(data),
            capture_output=True,
            env={key: value for key, value in env.items() if key != "GIT_PAGER_IN_USE"},
        )
    except OSError:
        raise SynacError("git is not on the PATH") from None
    if done.returncode:
        raise SynacError(f"git: {os.fsdecode(done.stderr).strip()}")
    return done.stdout
