"""Leaving the routines, when one of their assumptions fails."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn


class Unforeseen(Exception):
    """The routines cannot go on exactly. The message says why."""


def unforeseen(address: int) -> NoReturn:
    raise Unforeseen(f"the instruction at {address} did what is not shown")


class Faulting(Unforeseen):
    """The machine is likely to fault here, and the replay will say how."""


def fault(address: int) -> NoReturn:
    raise Faulting(f"the instruction at {address} cannot be run")
