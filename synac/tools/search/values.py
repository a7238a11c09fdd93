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
from synac.runtime.interpreter import HALTED, RUNNING, WAITING
from synac.runtime.machine import NOWHERE
from synac.runtime.opcodes import R0
from synac.text.numbers import counted
from synac.text.progress import Progress
from synac.tools.search.pool import MATCH, Pool
from synac.tools.search.tries import Place, Question, Tries
from synac.tools.search.troubles import NO_MATCH, UNDECIDED, Trouble, Troubles

WAITED = "waited"  # the result of a try that did not match, and wanted more input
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
        """Make one try, and return None if it simply does not match."""
        self.reset(self.data)
        space = self.space
        for (_, word), value in zip(space.places, space.values(number), strict=True):
            if word >= R0:
                setattr(self.core, REGISTER_NAMES[word - R0], value)
            else:
                self.journal.write(word, value)
        if trouble := self.trouble(self._run):
            return trouble
        if self._status == WAITING and self.routine is not None:
            return WAITED  # the routine has not returned, so it has no result
        return MATCH if self.is_match() else WAITED if self._status == WAITING else None

    def _run(self) -> None:
        machine, core = self.machine, self.core
        self._status = RUNNING
        if self.routine is None:
            self._status = internals.run_core(machine)
            return
        core.pc = self.routine
        core.stack.append(NOWHERE)
        core.code.ready[NOWHERE] = _returned  # which is quicker than the fault there
        try:
            self._status = internals.run_core(machine)
            if self._status == HALTED:
                raise diagnose(core.memory, core.pc, "the routine halted")
        except Returned:
            pass
        except machine.Fault as fault:
            if fault.address != NOWHERE:
                raise
        core.pc = machine.pc


def search_values(pool: Pool[int, Trouble | str], space: Space, every: bool) -> int:
    """Print the first match or `every` one, and give the exit status."""
    found, troubles, waited = False, Troubles(), 0
    noun = "combination" if space.places[1:] else "value"
    try:
        with Progress("searching", delay=0.5, timed=True) as progress:
            for outcome in pool.outcomes(range(space.size), space.text):
                if outcome is None:
                    progress(pool.settled, space.size)
                elif isinstance(outcome[1], Trouble):
                    troubles.add(outcome[1], partial(space.text, outcome[0]))
                elif outcome[1] == WAITED:
                    waited += 1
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
    if waited:
        advice = "--input FILE gives input to each try"
        say(f"{counted(waited, noun)} ended waiting for input; {advice}")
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
