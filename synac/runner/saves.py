"""Saved machines. The format is described in docs/saves.md."""

from __future__ import annotations

import hashlib
import json
import os
from typing import Any, Protocol, cast

from synac.errors import SynacError
from synac.files.disk import as_text, check_output, read_bytes, write_file
from synac.files.image import digest, padded, trimmed
from synac.files.sniff import other_machine_s_save
from synac.runner import internals
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MEMORY_SIZE, OPCODES

FORMAT = "synac save"
VERSION = 1
MAX_SIZE = 256 << 20  # a full stack takes some 100 MiB
NO_STATE = "a binary or a dump, which has no registers, stack or pc to resume from"
State = dict[str, Any]


class AnyMachine(Protocol):
    """Each module has a class of its own, so type checkers go by its members."""

    registers: list[int]
    stack: list[int]
    pc: int

    def run(self, data: bytes = ...) -> bytes: ...


def program_digest(machine: BaseMachine) -> str:
    return machine.origin or digest(internals.loaded_image(machine))


def snapshot(machine: BaseMachine) -> State:
    unread, undelivered = internals.in_transit(machine)
    return {
        "program": program_digest(machine),
        "pc": machine.pc,
        "halted": machine.halted,
        "registers": list(machine.registers),
        "stack": list(machine.stack),
        "input": list(unread),
        "output": list(undelivered),
        "memory": trimmed(internals.live_memory(machine)),
    }


def restore(machine: BaseMachine, state: State) -> None:
    machine.pc, machine.halted = state["pc"], state["halted"]
    machine.registers[:], machine.stack[:] = state["registers"], state["stack"]
    machine.memory[:] = padded(state["memory"])
    internals.set_in_transit(machine, bytes(state["input"]), bytes(state["output"]))


def save_machine(machine: AnyMachine, path: str | os.PathLike[str]) -> None:
    """Write a machine's state, for any engine that runs the same program."""
    state = snapshot(cast(BaseMachine, machine))
    fields = dict(format=FORMAT, version=VERSION, checksum=_checksum(state), **state)
    lines = ",\n".join(f'"{key}": {_compact(value)}' for key, value in fields.items())
    check_output(os.fspath(path), [])
    write_file(os.fspath(path), f"{{\n{lines}\n}}\n".encode())


def restore_machine(machine: AnyMachine, path: str | os.PathLike[str]) -> None:
    """Put a machine in a saved state. If the save is refused, nothing changes."""
    path, target = os.fspath(path), cast(BaseMachine, machine)
    state = _state_in(read_bytes(path, MAX_SIZE), path)
    if state["program"] != program_digest(target):
        raise SynacError(f"{path} was saved from another program")
    restore(target, state)


def is_save(data: bytes) -> bool:
    try:
        return bool(_state_in(data, ""))
    except SynacError:
        return False


def _state_in(data: bytes, path: str) -> State:
    if data[1:2] == b"\0" and data[0] < len(OPCODES) and b"{\0" not in data[:16]:
        guess = other_machine_s_save(data) or NO_STATE
        raise SynacError(f"{path} is not a synac save. It looks like {guess}")
    text = as_text(data, path)
    try:
        state = json.loads(text)
    except (ValueError, RecursionError):
        if FORMAT in text[:100]:
            raise SynacError(f"{path} is damaged: cut short or garbled") from None
        state = None
    if not isinstance(state, dict) or state.pop("format", None) != FORMAT:
        raise SynacError(f"{path} is not a synac save, or is damaged at its start")
    version = state.pop("version", None)
    if type(version) is int and version > VERSION:
        raise SynacError(
            f"{path} comes from a newer synac (save version {version}); upgrade"
        )
    if state.pop("checksum", None) != _checksum(state):
        raise SynacError(f"{path} is damaged: its checksum does not match")
    if version != VERSION or not _is_valid(state):
        raise SynacError(f"{path} is damaged: a field is missing or out of range")
    return state


def _is_valid(state: State) -> bool:
    def numbers(values: object, below: int) -> bool:
        return isinstance(values, list) and all(
            type(value) is int and 0 <= value < below for value in values
        )

    return (
        isinstance(state.get("program"), str)
        and isinstance(state.get("halted"), bool)
        and numbers([state.get("pc")], 65536)
        and all(
            numbers(state.get(key), 65536) for key in ("registers", "stack", "memory")
        )
        and all(numbers(state.get(key), 256) for key in ("input", "output"))
        and len(state["registers"]) == 8
        and len(state["memory"]) <= MEMORY_SIZE
    )


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _checksum(state: State) -> str:
    return hashlib.sha256(_compact(state).encode()).hexdigest()
