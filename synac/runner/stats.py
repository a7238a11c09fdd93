"""The report of `synac run --stats`."""

from collections import Counter

from synac.runner import contract
from synac.runtime.machine import BaseMachine
from synac.text.numbers import counted

SHOWN = 10


def report(machine: BaseMachine, loading: float, running: float) -> str:
    compiled = contract.compiled_spans(machine)
    retired = contract.retired_blocks(machine)
    lines = [f"time: {loading:.3f} s to load or compile, {running:.3f} s to run"]
    if not compiled:
        return f"{lines[0]}\ninterpreter: {counted(machine.interpreted, 'instruction')}"
    lines.append(f"fallback: {counted(machine.interpreted, 'instruction')}")
    places = Counter(contract.interpreted_from(machine)).most_common()
    for address, steps in places[:SHOWN]:
        if address in retired:
            why = "its block was retired"
        elif not _covered(machine, address):
            why = "no code was found here; try --preboot, or `entries` in --symbols"
        else:
            why = "a write to compiled code, or a jump into a block"
        lines.append(f"  {steps:,} from address {address}: {why}")
    lines += _and_more(len(places))
    lines.append(f"retired: {len(retired)} of {counted(len(compiled), 'block')}")
    for block, word in sorted(retired.items())[:SHOWN]:
        lines.append(f"  block_{block}: word {word} changed")
    return "\n".join(lines + _and_more(len(retired)))


def _covered(machine: BaseMachine, address: int) -> bool:
    functions = contract.compiled_spans(machine).values()
    return any(first <= address <= last for spans in functions for first, last in spans)


def _and_more(total: int) -> list[str]:
    return [f"  and {total - SHOWN:,} more"] if total > SHOWN else []
