"""The state of the run-time compiler, and the functions that it has made."""

from __future__ import annotations

from synac.runtime.codemap import matches

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.codemap import Block, Pieces
    from synac.runtime.core import Core
    from synac.runtime.traces import Forms, Unit

FIRST_THRESHOLD = 1000  # heat: lower compiles sooner, and more that will not run again


class Jit:
    """All machines of a module share one. It does not replace `kept` functions."""

    def __init__(self, kept: dict[int, object]) -> None:
        self.kept = kept
        self.heat = self.total_heat = self.recordings = 0
        self.threshold: float = FIRST_THRESHOLD
        self.surprises: dict[int, set[int]] = {}  # kept loop -> where it has left for
        self.trust: dict[int, int] = {}  # kept loop -> long stays less short ones
        self.forget()

    def forget(self) -> None:
        self.versions: dict[int, list[tuple[Pieces, Block, Unit]]] = {}
        self.forms: Forms = {}
        self.units: dict[str, tuple[int, int]] = {}  # text -> first address, and size

    def find(self, m: Core, pc: int) -> Block | None:
        """The best function that may run at an address."""
        code = m.code
        block = code.validate(pc, m.memory) if pc in self.kept else None
        if not block and pc in self.versions:
            for check, function, _ in self.versions[pc]:
                if matches(m.memory, check):
                    block = function
                    break
        if block := block or code.validate(pc, m.memory):
            code.ready[pc] = block
            code.entries.add(pc)
        else:
            code.entries.discard(pc)
        return block

    def compile_hot_code(self, m: Core) -> str:
        from synac.runtime.recording import Recorder

        return Recorder(self).compile_hot_code(m)
