"""The search over values of registers and words."""

import os
import shlex
from functools import partial
from math import prod
from typing import NamedTuple

from synac.files.disk import write_file
from synac.runner import internals
from synac.runner.timelimit import TimeLimit
from synac.runtime.core import Core
from synac.runtime.endings import say
from synac.runtime.fault import diagnose
from synac.runtime.interpreter import HALTED
from synac.runtime.machine import NOWHERE
from synac.runtime.opcodes import R0
from synac.text.numbers import counted
from synac.text.progress import Progress
from synac.tools.search.pool import MATCH, Pool
from synac.tools.search.tries import Place, Question, Tries
from synac.tools.search.troubles import NO_MATCH, UNDECIDED, Trouble, Troubles

REGISTER_NAMES = [f"r{number}" for number in range(8)]


class Space(NamedTuple):
    """Every combination of values, numbered so that the last place varies fastest."""

    places: list[Place]
    ranges: list[range]

    @property
    def size(self) -> int:
        return prod(map(len, self.ranges))

    def values(self, number: int) -> list[int]:
        values = []
        for extent in reversed(self.ranges):
            number, index = divmod(number, len(extent))
            values.append(extent[index])
        return values[::-1]

    def text(self, number: int) -> str:
        pairs = zip(self.places, self.values(number), strict=True)
        return " ".join(f"{place.name}={value}" for place, value in pairs)


class Returned(Exception):
    pass


def _returned(core: Core) -> int:
    raise Returned


class ValueTries(Tries):
    def __init__(
        self,
        question: Question,
        space: Space,
        routine: int | None,
        data: bytes,
        limit: TimeLimit,
    ) -> None:
        """Without a routine, the machine runs on until it stops."""
        super().__init__(question, limit, keeps_output=bool(question.prints))
        self.space, self.routine, self.data = space, routine, data

    def __call__(self, number: int) -> Trouble | str | None:
        """None if it simply does not match."""
        self.reset(self.data)
        space = self.space
        for (_, word), value in zip(space.places, space.values(number), strict=True):
            if word >= R0:
                setattr(self.core, REGISTER_NAMES[word - R0], value)
            else:
                self.journal.write(word, value)
        return self.trouble(self._run) or (MATCH if self.is_match() else None)

    def _run(self) -> None:
        machine, core = self.machine, self.core
        if self.routine is None:
            internals.run_core(machine)
            return
        core.pc = self.routine
        core.stack.append(NOWHERE)
        core.code.ready[NOWHERE] = _returned  # which is quicker than the fault there
        try:
            how = "halted" if internals.run_core(machine) == HALTED else "wants input"
            raise diagnose(core.memory, core.pc, f"the routine {how}")
        except Returned:
            pass
        except machine.Fault as fault:
            if fault.address != NOWHERE:
                raise
        core.pc = machine.pc


def search_values(pool: Pool[int, Trouble | str], space: Space, every: bool) -> int:
    """Print the first match or `every` one, and give the exit status."""
    found, troubles = False, Troubles()
    noun = "combination" if space.places[1:] else "value"
    try:
        with Progress("searching", delay=0.5, timed=True) as progress:
            for outcome in pool.outcomes(range(space.size), space.text):
                if outcome is None:
                    progress(pool.settled, space.size)
                elif isinstance(outcome[1], Trouble):
                    troubles.add(outcome[1], partial(space.text, outcome[0]))
                else:
                    progress.clear()
                    found, line = True, os.fsencode(f"{space.text(outcome[0])}\n")
                    if not (write_file("-", line) and every):
                        break
    except KeyboardInterrupt:
        reached, (first, *others) = min(pool.settled, space.size - 1), space.ranges
        rest = range(space.values(reached)[0], first.stop)
        extents = _extents(space.places, [rest, *others])
        flags = " ".join(f"--vary {shlex.quote(extent)}" for extent in extents)
        say(f"\nInterrupted. To go on from here: {flags}")
        raise
    finally:
        troubles.report(noun)
    if found:
        return 0
    extent = " ".join(_extents(*space))
    if not troubles.unfinished:
        say(f"synac: no match in {extent}")
        return NO_MATCH
    cut = f"{troubles.unfinished:,} of the {counted(space.size, noun)} in {extent}"
    say(f"synac: undecided: a limit cut short {cut}, and no other is a match")
    return UNDECIDED


def _extents(places: list[Place], ranges: list[range]) -> list[str]:
    pairs = zip(places, ranges, strict=True)
    return [f"{place.name}={values[0]}..{values[-1]}" for place, values in pairs]
