"""A copy of git's index, which holds what a commit would."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager

from synac.tools.git.repository import git


@contextmanager
def in_staged_copy(patterns: Sequence[str]) -> Iterator[list[str]]:
    """Work in the copy's counterpart of this folder. Gives the files that match."""
    names = git("ls-files", "-z", "--", *patterns).split("\0")
    root, here = git("rev-parse", "--show-toplevel"), git("rev-parse", "--show-prefix")
    with tempfile.TemporaryDirectory() as copy:
        git("-C", root, "checkout-index", "--all", f"--prefix={copy}/")
        os.makedirs(folder := os.path.join(copy, here), exist_ok=True)
        with chdir(folder):
            yield list(filter(None, names))
