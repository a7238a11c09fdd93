"""Running a command on a binary, within limits of time and of output."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from synac.errors import SynacError
from synac.runner.process import ProcessResult, run_process


class Command:
    """All its files lie in `folder`, which has to be empty and its own."""

    def __init__(
        self, words: Sequence[str], folder: Path, fixed_name: str | None = None
    ) -> None:
        self.folder, self.binary = folder, folder / "program.bin"
        self.workplace: Path | None = None
        self.on_terminal = False  # where most runtimes write out each line at once
        if fixed_name:
            self.workplace, self.binary = _stand_in(folder / "here", fixed_name)
            words = [_from_stand_in(word, fixed_name) for word in words]
        elif not any("{}" in word for word in words):
            words = [*words, "{}"]
        self.words = [word.replace("{}", str(self.binary)) for word in words]

    def run(
        self,
        binary: bytes,
        data: bytes,
        time_limit: float,
        expected_size: int = 0,
        is_done: Callable[[bytes], bool] | None = None,
    ) -> ProcessResult:
        """Run the VM on a binary. The output has LF in place of CRLF."""
        self.binary.write_bytes(binary)
        run = run_process(
            self.words,
            data,
            time_limit,
            self.workplace,
            expected_size,
            is_done and (lambda output, _: is_done(output.replace(b"\r\n", b"\n"))),
            self.on_terminal,
        )
        return run._replace(output=run.output.replace(b"\r\n", b"\n"))


def _from_stand_in(word: str, fixed_name: str) -> str:
    """A path such as `../vm.py` may lead further up than the stand-in reaches."""
    leads_up = Path(word).parts[:1] == ("..",) and os.path.exists(word)
    is_binary = os.path.abspath(word) == os.path.abspath(fixed_name)
    return os.path.abspath(word) if leads_up and not is_binary else word


def _stand_in(root: Path, name: str) -> tuple[Path, Path]:
    """A stand-in for the current folder, and the file that `name` means from there.

    It links to all of the user's other files, so that the command finds its own.
    """
    if os.path.isabs(name) or os.path.isdir(name):
        raise SynacError(f"--as takes the relative name of a file, and not {name}")
    here, target = Path.cwd(), Path(os.path.abspath(name))
    top = Path(os.path.commonpath([here, target]))
    workplace, binary = root / here.relative_to(top), root / target.relative_to(top)
    workplace.mkdir(parents=True)
    binary.parent.mkdir(parents=True, exist_ok=True)
    binary.touch()  # before any link is made, so that none can take its place
    for folder in {workplace, *workplace.parents, *binary.parents} - {*root.parents}:
        for entry in (top / folder.relative_to(root)).glob("*"):
            if not os.path.lexists(folder / entry.name):
                (folder / entry.name).symlink_to(entry)
    return workplace, binary
