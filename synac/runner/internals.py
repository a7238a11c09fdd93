"""What the tools need of a machine, beyond the members that its users see."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from synac.runtime.core import Core
    from synac.runtime.jit import Jit
    from synac.runtime.machine import BaseMachine

    Put = Callable[[int], object]
    Write = Callable[[bytes], object]
    Spans = Iterable[tuple[int, int]]


def loaded_image(machine: BaseMachine) -> list[int]:
    """Return memory as it was when the machine was made."""
    return machine._image.tolist()


def live_memory(machine: BaseMachine) -> list[int]:
    """Return memory for reading only, so the next run need not look for edits."""
    return machine._core.memory


def in_transit(machine: BaseMachine) -> tuple[bytes, bytes]:
    """Return the unread input, and a preboot's output that is not delivered yet."""
    return bytes(machine._core.input[::-1]), machine._backlog


def set_in_transit(machine: BaseMachine, unread: bytes, undelivered: bytes) -> None:
    machine._core.input[:] = unread[::-1]
    machine._backlog = undelivered


def compiled_spans(machine: BaseMachine) -> dict[int, Spans]:
    """Return, for each function of the module, the words that it was compiled from."""
    return {start: spans for start, (_, spans) in machine._core.code.functions.items()}


def run_time_compiler(machine: BaseMachine) -> Jit | None:
    return machine._jit


def interpreted_from(machine: BaseMachine) -> dict[int, int]:
    """Return the counts of interpreted instructions, by starting address."""
    return machine._interpreted_from


def has_cached_results(machine: BaseMachine) -> bool:
    return bool(type(machine).run.__globals__.get("RESULTS"))


def run_core(machine: BaseMachine) -> str:
    """Run on from the core's state, which `enter` has once prepared."""
    return machine._dispatch(machine._core)


def run_with(machine: BaseMachine, run: Callable[[Core], str]) -> None:
    """Have this run the machine and its copies, in place of their own dispatcher."""
    vars(machine)["_dispatch"] = run


def core_of(machine: BaseMachine) -> Core:
    return machine._core


def unchecked_steps(machine: BaseMachine) -> int:
    """Return how far a function in a debug build can run past its deadline."""
    return int(vars(type(machine))["_unchecked"])


def enter(machine: BaseMachine, data: bytes, put: Put, write: Write) -> None:
    """Bring the core up to date with the machine's public members."""
    machine._enter(data, put, write)


def leave(machine: BaseMachine) -> None:
    """Bring the public members up to date with the core."""
    machine._leave()
