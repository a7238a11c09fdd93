"""Reading files from git's index, which holds what the next commit will."""

import errno
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from synac.errors import SynacError
from synac.files.disk import OPENERS
from synac.runtime.endings import say
from synac.tools.git.repository import git, git_bytes

LINK, SUBMODULE, UNMERGED = "120000", "160000", "000000"  # the modes that git lists
MAX_LINKS = 40


class Tree:
    """The files in a repository's index, or in one commit of a submodule."""

    def __init__(self, root: Path, env: Mapping[str, str], commit: str = "") -> None:
        self.root, self.env, self.commit = root, env, commit
        self.submodules: dict[str, Tree] = {}

    @cached_property
    def entries(self) -> dict[str, tuple[str, str]]:
        """Return the mode and the object of each file, by its path from the root."""
        # Unlike `ls-files`, a diff against nothing leaves out files from `git add -N`.
        empty = self.git("hash-object", "-t", "tree", "--stdin").decode().strip()
        command = ["diff-index", "--cached", "--ita-invisible-in-index", empty]
        if self.commit:
            command = ["diff-tree", "-r", empty, self.commit]
        listing = self.git(*command, "-z", "--ignore-submodules=none")
        fields = os.fsdecode(listing).split("\0")
        pairs = zip(map(str.split, fields[::2]), fields[1::2], strict=False)
        return {name: (info[1], info[3]) for info, name in pairs}

    def git(self, *arguments: str) -> bytes:
        return git_bytes("-C", str(self.root), *arguments, env=self.env)

    def open(self, path: str, links: int = 0) -> BinaryIO:
        """Open a file as it is staged. One outside the repository is read from disk."""
        tree, here, parts = self, Path.cwd(), Path(path).parts
        for done, part in enumerate(parts, 1):
            here = Path(os.path.normpath(here / part))
            if not here.is_relative_to(self.root):
                here = here.resolve()
                continue
            tree = tree if here.is_relative_to(tree.root) else self
            name = here.relative_to(tree.root).as_posix()
            mode, blob = tree.entries.get(name, ("", ""))
            if mode == SUBMODULE:
                tree = tree.submodule(name, blob)
            elif mode == UNMERGED:
                raise OSError("it has a merge conflict")
            elif mode == LINK and links < MAX_LINKS:
                target = os.fsdecode(tree.git("cat-file", "blob", blob))
                return self.open(
                    str(Path(here.parent, target, *parts[done:])), links + 1
                )
            elif mode and done == len(parts):
                return BytesIO(
                    tree.git("cat-file", "--filters", f"--path={name}", blob)
                )
        if here.is_relative_to(self.root):
            raise FileNotFoundError(errno.ENOENT, "it is not in git's index")
        return open(here, "rb")

    def submodule(self, name: str, commit: str) -> "Tree":
        if not (self.root / name / ".git").exists():
            raise OSError(f"the submodule {name} is not checked out")
        if name not in self.submodules:
            own = self.git("rev-parse", "--local-env-vars").decode().split()
            env = {key: value for key, value in self.env.items() if key not in own}
            self.submodules[name] = Tree(self.root / name, env, commit)
        return self.submodules[name]


@contextmanager
def reading_staged(patterns: Sequence[str], output: str | None) -> Iterator[list[str]]:
    """Make every read of a file go to the index, and yield the programs that match."""
    env = _environment()
    index = Tree(Path(git("rev-parse", "--show-toplevel", env=env)).resolve(), env)
    if output and not Path(output).resolve().is_relative_to(index.root):
        raise SynacError(f"{output} is outside the repository, so it cannot be staged")

    def matches(*patterns: str) -> list[str]:
        names = git("ls-files", "-z", "--", *patterns, env=env).split("\0")
        return list(filter(None, names))

    for pattern in patterns:
        if not matches(pattern):
            if not re.search(r"^:|[*?[]", pattern):
                raise SynacError(f"{pattern} is not in git's index")
            say(f"synac: nothing in git's index matches {pattern}")
    OPENERS.append(index.open)
    try:
        yield [
            name
            for name in matches(*patterns)
            if Path(os.path.relpath(name, index.root)).as_posix() in index.entries
        ]
    finally:
        OPENERS.pop()


def _environment() -> Mapping[str, str]:
    """Return the environment in which git finds the right working tree.

    Git gives a hook GIT_DIR in a linked worktree. With that set, it takes the current
    folder for the top of the working tree, which is wrong once the hook has left it.
    """
    without = {key: value for key, value in os.environ.items() if key != "GIT_DIR"}
    question = "rev-parse", "--absolute-git-dir"
    with suppress(SynacError):
        if git(*question, env=without) == git(*question):
            return without
    return os.environ
