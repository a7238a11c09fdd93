"""The report of `synac run --stats`."""

from collections import Counter
from functools import cache

from synac.runner import internals
from synac.runner.tiers import TieredMachine
from synac.runtime.machine import BaseMachine
from synac.text.numbers import abridged, counted

SHOWN = 10


def report(machine: BaseMachine, loading: float, running: float) -> str:
    lines = [f"time: {loading:.3f} s to load, {running:.3f} s to run"]
    interpreted = f"interpreter: {counted(machine.interpreted, 'instruction')}"
    if (jit := internals.run_time_compiler(machine)) is None:
        return f"{lines[0]}\n{interpreted}"
    words = {
        start: [word for first, last in spans for word in range(first, last + 1)]
        for start, spans in sorted(internals.compiled_spans(machine).items())
    }
    core = internals.core_of(machine)
    used = ((start, word) for start in words for word in reversed(words[start]))
    invalid = {
        s: word for s, word in used if core.memory[word] != core.code.image[word]
    }
    jits, compiled = [jit], counted(len(words), "block")
    if isinstance(machine, TieredMachine):
        jits = [*machine.tiers.retired, jit]
        if jits[1:]:
            compiled += f", after {counted(len(jits) - 1, 'compile')} in this run"
        else:
            compiled = f"{compiled}, from the cache" if words else "not needed so far"
    units = [unit for each in jits for unit in each.units.values()]
    traced = counted(sum(each.traced for each in jits), "instruction")
    # Before a compile the interpreter is expected to run, so that needs no explaining.
    reasons = _reasons(machine, invalid) if words and not jits[1:] else []
    lines += _section(interpreted, reasons)
    lines += _section(
        f"traces: about {traced}, in {counted(len(units), 'unit')}",
        [f"{counted(size, 'instruction')} from address {at}" for at, size in units],
    )
    lines += _section(
        f"full compiler: {compiled}",
        [f"block_{s} is invalid: word {word} changed" for s, word in invalid.items()],
    )
    return "\n".join(lines)


def _reasons(machine: BaseMachine, invalid: dict[int, int]) -> list[str]:
    """Say why the interpreter ran, for each address where it began."""
    core, loaded = internals.core_of(machine), internals.loaded_image(machine)

    @cache
    def prebooted() -> list[int]:
        from synac.compiler.analysis.runs.preboot import boot

        return loaded if machine.origin else boot(loaded).memory

    def why(address: int) -> str:
        here = slice(address, address + 2)
        if address in invalid:
            return "its block is invalid"
        if any(core.code.suspect[address : address + 1]):
            return "a write to compiled code, or a jump into a block"
        if core.memory[here] == loaded[here]:
            return "no code was found here; try `entries` in --symbols"
        advice = "; try --preboot" if core.memory[here] == prebooted()[here] else ""
        return f"the program wrote this code{advice}"

    starts = Counter(internals.interpreted_from(machine)).most_common()
    return [f"{steps:,} from address {start}: {why(start)}" for start, steps in starts]


def _section(title: str, items: list[str]) -> list[str]:
    return [title, *(f"  {item}" for item in abridged(items, SHOWN))]
