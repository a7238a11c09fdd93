"""The report of `synac run --stats`."""

from collections import Counter

from synac.runner import internals
from synac.runtime.machine import BaseMachine
from synac.text.numbers import abridged, counted

SHOWN = 10


def report(machine: BaseMachine, loading: float, running: float) -> str:
    compiled = internals.compiled_spans(machine)
    lines = [f"time: {loading:.3f} s to load or compile, {running:.3f} s to run"]
    if not compiled:
        return f"{lines[0]}\ninterpreter: {counted(machine.interpreted, 'instruction')}"
    image, memory = internals.loaded_image(machine), internals.live_memory(machine)
    words = {
        start: [word for first, last in spans for word in range(first, last + 1)]
        for start, spans in sorted(compiled.items())
    }
    used = ((start, word) for start in words for word in reversed(words[start]))
    changed = ((start, word) for start, word in used if memory[word] != image[word])
    retired, covered = dict(changed), set[int]().union(*words.values())

    def why(address: int) -> str:
        if address in retired:
            return "its block was retired"
        if address not in covered:
            return "no code was found here; try --preboot, or `entries` in --symbols"
        return "a write to compiled code, or a jump into a block"

    places = Counter(internals.interpreted_from(machine)).most_common()
    made = internals.compiled_units(machine)
    lines += _section(
        f"fallback: {counted(machine.interpreted, 'instruction')}",
        [f"{steps:,} from address {start}: {why(start)}" for start, steps in places],
    )
    lines += _section(
        f"retired: {len(retired)} of {counted(len(compiled), 'block')}",
        [f"block_{block}: word {word} changed" for block, word in retired.items()],
    )
    lines += _section(
        f"compiled at run time: {counted(len(made), 'function')}",
        [f"{counted(size, 'instruction')} from address {at}" for at, size in made],
    )
    return "\n".join(lines)


def _section(title: str, items: list[str]) -> list[str]:
    return [title, *(f"  {item}" for item in abridged(items, SHOWN))]
