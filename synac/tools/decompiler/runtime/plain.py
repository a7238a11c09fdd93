"""Running the routines in the plain form, and the code that no routine shows."""

from __future__ import annotations

from functools import cache

from synac.runtime.opcodes import R0
from synac.tools.decompiler.runtime.assumptions import Unforeseen
from synac.tools.decompiler.runtime.memory import (
    AWAITED,
    CODE,
    is_unpacked,
    memory,
    words,
)
from synac.tools.decompiler.runtime.processor import Processor
from synac.tools.decompiler.runtime.stacks import pop, push, stack
from synac.tools.decompiler.runtime.streams import halt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    State = tuple[int, Sequence[int]]  # where to go on, and the registers


class Interface:
    """How a routine is called from the machine's state.

    Places 0 to 7 are the registers. The words on the stack follow, then the return
    address, and the data there. A routine in the plain form needs none of this.
    """

    def __init__(
        self,
        parameters: Sequence[int] = (),
        results: Sequence[int] = (),
        dropped: Sequence[int] = (),  # results that no shown code uses
        pops: int = 0,  # words, with its return address, if it handles that itself
        leaves: int = 0,
        skips: int = 0,  # words of data after its call
    ) -> None:
        self.parameters, self.results, self.dropped = parameters, results, dropped
        self.pops, self.leaves, self.skips = pops, leaves, skips


class Dropped:
    """Stands for a value that no routine has kept. It can only be moved about."""

    def refuse(self, *_: object) -> Any:
        raise Unforeseen("a value was needed that is not kept")

    __bool__ = __eq__ = __ne__ = __gt__ = __lt__ = __index__ = __invert__ = refuse
    __add__ = __radd__ = __mul__ = __rmul__ = __mod__ = __rmod__ = refuse
    __and__ = __rand__ = __or__ = __ror__ = refuse


DROPPED: Any = Dropped()
ROUTINES: dict[int, tuple[Callable[..., Any], Interface | None]] = {}
LOCALS: set[int] = set()  # the words that are shown as locals
LOOPS: dict[int, tuple[int, list[int]]] = {}  # see resume_loop()
open_calls: list[int] = []  # where each plain routine that waits for a call goes on


class Elsewhere(Exception):
    """A call did not come back. A plain routine holds nothing, so it is simply left."""


def jump(address: int, *registers: int) -> State:
    """Return what a plain routine does: where to go on, and with which registers."""
    return address, registers


def ret(*registers: int) -> State:
    return jump(stack.pop() if stack else halt(), *registers)


def call(
    routine: Callable[..., State], back: int, *arguments: int, onward: int | None = None
) -> Sequence[int]:
    """Push a return address and run a routine, until the program gets back there.

    Where data follows the call, the program is expected at `onward` instead.
    """
    if len(open_calls) > 200:  # leave the call to the interpreter, to spare the stack
        raise Elsewhere(back - 2, arguments[-8:])
    push(back)
    open_calls.append(onward := onward or back)
    try:
        address, registers = run(*enter_plain(routine, arguments))
    finally:
        open_calls.pop()
    if address != onward or not are_narrow(registers):
        raise Elsewhere(address, registers)
    return registers


def run(address: int, registers: Sequence[int]) -> State:
    """Go on in the routines wherever there is one, until an open call returns."""
    entered = None
    hidden_call = None  # the stack's depth at a call that no shown code has made
    while address not in open_calls:
        if hidden_call is not None and len(stack) < hidden_call:
            hidden_call = None
        _, interface = ROUTINES.get(address, (None, None))
        # Such a caller may need the results that the routine drops, or that its own do.
        if interface and hidden_call is None and not is_called_directly(address):
            hidden_call = len(stack)
        drops = interface and interface.dropped and hidden_call is not None
        if address in LOOPS and are_narrow(registers):
            address, registers = resume_loop(address, registers)
        elif address != entered and not drops and can_enter(address, registers):
            entered = address
            address, registers = enter(address, registers)
        else:
            entered = None
            address, registers = interpret_from(address, registers)
    return address, registers


def is_called_directly(entry: int) -> bool:
    """Return whether the top of the stack is from a call that a routine shows."""
    back = stack[-1] if stack and stack[-1] is not DROPPED else 0
    return back - 2 in CODE and back - 1 in CODE and words[back - 1] == entry


def are_narrow(values: Sequence[int]) -> bool:
    return all(value is DROPPED or value <= memory.widest for value in values)


def can_enter(entry: int, registers: Sequence[int]) -> bool:
    if entry not in ROUTINES or not are_narrow(registers):
        return False
    if not all(is_unpacked(f) for f, span in [*AWAITED.items()] if entry in span):
        return False
    if (interface := ROUTINES[entry][1]) is None or not interface.pops:
        return True
    if len(stack) < interface.pops:
        return False
    data = range(stack[-1], stack[-1] + interface.skips)
    return CODE.issuperset(data) and are_narrow([words[word] for word in data])


def enter(entry: int, registers: Sequence[int]) -> State:
    """Call a routine with the machine's state, and give the state that it leaves."""
    for word in LOCALS:
        words[word] = DROPPED
    routine, interface = ROUTINES[entry]
    if interface is None:
        return enter_plain(routine, registers)
    is_last = not stack
    *taken, back = [pop() for _ in range(interface.pops or not is_last)][::-1] or [0]
    places = [*registers, *taken, back, *words[back : back + interface.skips]]
    given = routine(*[places[place] for place in interface.parameters])
    places = [*registers, *[DROPPED] * interface.leaves]
    for place in interface.dropped:
        places[place] = DROPPED
    values = [given] if len(interface.results) == 1 else given or ()
    for place, value in zip(interface.results, values, strict=True):
        places[place] = DROPPED if value is None else value
    stack.extend(places[8:])
    return halt() if is_last else (back + interface.skips) & 32767, places[:8]


def enter_plain(routine: Callable[..., State], arguments: Sequence[int]) -> State:
    try:
        return routine(*arguments)
    except Elsewhere as elsewhere:
        address, registers = elsewhere.args
        return address, registers


def resume_loop(header: int, registers: Sequence[int]) -> State:
    """Go on in a routine that only saves some registers before it begins this loop."""
    entry, saved = LOOPS.pop(header)
    values = [stack.pop() for _ in saved][::-1]
    address, after = enter(entry, registers)
    restored = dict(zip(saved, values, strict=True))
    return address, [restored.get(r, value) for r, value in enumerate(after)]


@cache
def processor() -> Processor:
    machine = Processor(words, stack)
    for word in CODE:
        machine.guarded[word] = True
    machine.entries.update(ROUTINES, LOOPS)
    return machine


def interpret_from(address: int, registers: Sequence[int]) -> State:
    """Interpret up to a routine, or to where an open call returns."""
    machine = processor()
    machine.pc = address
    machine.set_registers(registers)
    machine.entries.update(open_calls)
    if not machine.run():
        halt()
    return machine.pc, machine.values[R0:]
