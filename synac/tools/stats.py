"""The report of `synac run --stats`."""

from collections import Counter

from synac.numbers import counted
from synac.runtime.machine import BaseMachine

SHOWN = 10


def report(machine: BaseMachine, loading: float, running: float) -> str:
    code = machine._core.code
    lines = [f"time: {loading:.3f} s to load or compile, {running:.3f} s to run"]
    if not code.functions:
        return f"{lines[0]}\ninterpreter: {counted(machine.interpreted, 'instruction')}"
    lines.append(f"fallback: {counted(machine.interpreted, 'instruction')}")
    places = Counter(machine._stints).most_common()
    for address, steps in places[:SHOWN]:
        if address in code.retired:
            why = "its block was retired"
        elif not _covered(machine, address):
            why = "no code was found here; try --preboot, or `entries` in --symbols"
        else:
            why = "a write to compiled code, or a jump into a block"
        lines.append(f"  {steps:,} from address {address}: {why}")
    lines += _and_more(len(places))
    lines.append(
        f"retired: {len(code.retired)} of {counted(len(code.functions), 'block')}"
    )
    for block, word in sorted(code.retired.items())[:SHOWN]:
        lines.append(f"  block_{block}: word {word} changed")
    return "\n".join(lines + _and_more(len(code.retired)))


def _covered(machine: BaseMachine, address: int) -> bool:
    functions = machine._core.code.functions.values()
    return any(
        first <= address <= last for _, spans in functions for first, last in spans
    )


def _and_more(total: int) -> list[str]:
    return [f"  and {total - SHOWN:,} more"] if total > SHOWN else []
