"""A temporary copy of the user's project, for a VM that opens a file of a fixed name.

The project is the enclosing git checkout, or else the current folder. Large files and
folders, such as `node_modules`, are left out of the copy until `copy_large_parts` is
called. Nothing links back into the project, so the VM cannot change it by accident.
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from synac.errors import SynacError

# The cost of copying is measured in files. A file also costs one for each 50 kB.
BYTES_PER_FILE = 50_000
SMALL_BUDGET, LARGE_BUDGET = 2_000, 200_000

Signature = tuple[int, ...]  # changes when a file does


class Workspace:
    def __init__(self, root: Path, name: str, words: Sequence[str]) -> None:
        """Copy the project to `root`. The command's `words` may name files in it."""
        if os.path.isabs(name) or os.path.isdir(name):
            raise SynacError(f"--as takes the relative name of a file, and not {name}")
        here, binary = Path.cwd(), Path(os.path.abspath(name))
        checkouts = (f for f in (here, *here.parents) if os.path.exists(f / ".git"))
        named = {w: Path(os.path.abspath(w)) for w in words if os.path.exists(w)}
        relative = (path for word, path in named.items() if not os.path.isabs(word))
        self.top = Path(os.path.commonpath([next(checkouts, here), binary, *relative]))
        self.root, self.name = root, binary.name
        self.cwd, self.binary = self._copy_of(here), self._copy_of(binary)

        inside = [path for path in named.values() if path.is_relative_to(self.top)]
        ends = [here, *(p if p.is_dir() else p.parent for p in inside), binary.parent]
        above = (f for end in ends for f in end.parents if f.is_relative_to(self.top))
        folders = dict.fromkeys([*ends, *above])  # which are needed, however large
        self._needed = set(folders)
        self._binaries = {self._copy_of(folder) / self.name for folder in folders}
        self._original: dict[Path, Signature] = {}  # what each run has to find
        self._large: list[Path] = []
        self._unwatched: set[Path] = set()  # the copies of large folders
        for path in sorted({*folders, *inside}):
            self._copy(path)
        budget = SMALL_BUDGET
        for folder in folders:
            others = {*_entries(folder)} - {*folders, *inside}
            budget, left_out = self._copy_within(others, budget)
            self._large += left_out
        self._unwatched = {self._copy_of(p) for p in self._large if p.is_dir()}

    def redirected(self, word: str) -> str:
        """Return the word with its absolute paths into the project led to the copy."""
        return word.replace(f"{self.top}{os.sep}", f"{self.root}{os.sep}")

    def environment(self) -> dict[str, str]:
        """Return an environment in which Node finds packages that were left out."""
        paths = [str(path) for path in self._large if path.name == "node_modules"]
        paths += filter(None, [os.environ.get("NODE_PATH")])
        return os.environ | {"NODE_PATH": os.pathsep.join(paths), "PWD": str(self.cwd)}

    def copy_large_parts(self) -> bool:
        """Copy what was left out, and return whether there was any."""
        large, self._large = self._large, []
        for path in large:
            _remove(self._copy_of(path))  # which a run may have made
        return len(self._copy_within(large, LARGE_BUDGET)[1]) < len(large)

    def prepare(self, binary: bytes) -> None:
        """Undo what the last run changed, and write the program wherever it belongs.

        Large folders are not looked at, since that would take longer than a test.
        """
        for path in list(_tree(self.root, self._unwatched.__contains__)):
            if self._original.get(path) != _signature(path):
                _remove(path)
        for path in self._original:
            if not os.path.lexists(path):
                self._copy(self.top / path.relative_to(self.root))
        for path in self._binaries:
            _remove(path)
            path.write_bytes(binary)

    def _copy_of(self, path: Path) -> Path:
        return self.root / path.relative_to(self.top)

    def _copy_within(
        self, paths: Iterable[Path], budget: int
    ) -> tuple[int, list[Path]]:
        """Copy the smallest first. Return the rest of the budget, and of the paths."""
        left_out = []
        for cost, path in sorted((_cost(path, budget), path) for path in paths):
            if cost > budget:
                left_out.append(path)
                continue
            budget -= cost
            for each in _tree(path):
                self._copy(each)
        return budget, left_out

    def _copy(self, path: Path) -> None:
        """Copy one file or link, or make one folder."""
        copy = self._copy_of(path)
        with suppress(PermissionError, FileNotFoundError):  # the VM would fail alike
            if path.name == self.name and not path.is_dir():
                self._binaries.add(copy)
                return
            if path in self._needed:
                copy.mkdir()  # even if the project has a link there
            elif path.is_symlink():
                copy.symlink_to(self.redirected(os.path.realpath(path)))
            elif path.is_dir():
                copy.mkdir()
            elif path.is_file():
                shutil.copy2(path, copy)
            if os.path.lexists(copy) and self._unwatched.isdisjoint(copy.parents):
                self._original[copy] = _signature(copy)


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return list(folder.iterdir())
    return []


def _tree(
    path: Path, is_skipped: Callable[[Path], bool] = lambda _: False
) -> Iterator[Path]:
    """Yield the path, and then all that is below it, without following links."""
    if not is_skipped(path):
        yield path
        for entry in () if os.path.islink(path) else _entries(path):
            yield from _tree(entry, is_skipped)


def _cost(path: Path, budget: int) -> int:
    """Return the cost of copying a path, or some number above the budget."""
    cost = 0
    for each in _tree(path):
        with suppress(OSError):
            cost += 1 + each.lstat().st_size // BYTES_PER_FILE
        if cost > budget:
            break
    return cost


def _signature(path: Path) -> Signature:
    with suppress(OSError):
        status = path.lstat()
        is_folder = path.is_dir() and not path.is_symlink()
        return () if is_folder else (status.st_mtime_ns, status.st_size, status.st_mode)
    return (-1,)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
