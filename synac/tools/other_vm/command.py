"""Running a user's VM on a binary."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from synac.runner.process import ProcessResult, run_process
from synac.tools.other_vm.workspace import Workspace


class Command:
    """The command of a VM. It keeps its files in `folder`, which has to be empty."""

    def __init__(
        self, words: Sequence[str], folder: Path, fixed_name: str | None = None
    ) -> None:
        self.binary = folder / "program.bin"
        self.cwd: Path | None = None
        self.workspace: Workspace | None = None
        self.on_terminal = False  # where most runtimes write out each line at once
        if fixed_name:
            self.workspace = Workspace(folder / "project", fixed_name, words)
            self.cwd, self.binary = self.workspace.cwd, self.workspace.binary
            if os.path.dirname(words[0]):  # Windows would look for it in our own folder
                words = [os.path.abspath(words[0]), *words[1:]]
            words = list(map(self.workspace.redirected, words))
        elif not any("{}" in word for word in words):
            words = [*words, "{}"]
        self.words = [word.replace("{}", str(self.binary)) for word in words]

    def copy_large_parts(self) -> bool:
        """Complete the copy of the project. Return whether another try may help."""
        return bool(self.workspace and self.workspace.copy_large_parts())

    def run(
        self,
        binary: bytes,
        data: bytes,
        time_limit: float,
        expected_size: int = 0,
        is_done: Callable[[bytes], bool] | None = None,
    ) -> ProcessResult:
        """Run the VM on a binary. The output has LF in place of CRLF."""
        if self.workspace:
            self.workspace.prepare(binary)
        else:
            self.binary.write_bytes(binary)
        run = run_process(
            self.words,
            data,
            time_limit,
            self.cwd,
            expected_size,
            is_done and (lambda output, _: is_done(output.replace(b"\r\n", b"\n"))),
            self.on_terminal,
            self.workspace.environment() if self.workspace else None,
        )
        return run._replace(output=run.output.replace(b"\r\n", b"\n"))
