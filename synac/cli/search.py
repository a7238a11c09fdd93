"""synac search"""

import marshal
import os
import re
import shlex
from argparse import Namespace
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from synac.console.conditions import parse_condition
from synac.console.headless import HeadlessConsole
from synac.errors import SynacError, warn
from synac.files.disk import write_file
from synac.files.scripts import read_inputs, read_scripts
from synac.runner.loading import Runnable
from synac.runner.modules import compiled_as_it_is
from synac.runner.saves import restore_machine, snapshot
from synac.runtime.endings import say
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MEMORY_SIZE, R0
from synac.search.pool import Pool
from synac.search.tries import MATCH, Place, Question, Space
from synac.text import numbers
from synac.text.numbers import counted, parse_register
from synac.text.progress import Progress

CAUSES_SHOWN = 5
MANY_TRIES = 32768  # more are announced


def main(options: Namespace) -> int:
    if options.until is None and not options.prints:
        raise SynacError("say what to search for: --until CONDITION or --prints TEXT")
    runnable = Runnable(options.program, options.symbols)
    symbols = runnable.symbols()
    labels = symbols.labels
    space, data = _space(options.vary, labels), read_inputs(options.input, raw=False)
    settings = [_setting(text, labels) for text in options.set]
    routine = None
    if options.call is not None:
        routine = numbers.address(options.call, lambda: labels)
    if options.until is not None:  # a mistake shows before any work
        parse_condition(options.until, lambda: labels)
    if space.size > MANY_TRIES:
        say(f"Making up to {space.size:,} tries.")
    machine = _starting_state(options, runnable)
    for place, value in settings:
        place.set(machine, value)
    entries = symbols.entries.union([] if routine is None else [routine])
    code = compiled_as_it_is(machine, replace(symbols, entries=entries), debug=False)
    start = marshal.dumps(code), snapshot(machine), routine
    limits = options.time_limit, options.max_stack
    goal = options.until, os.fsencode(options.prints or "")
    question = Question(*start, space, data, *goal, labels, *limits)
    with Pool(question, options.jobs or _cores()) as pool:
        return _search(pool, space, options.all)


def _search(pool: Pool, space: Space, every: bool) -> int:
    found, troubles, firsts = False, Counter[str](), dict[str, int]()
    try:
        with Progress("searching", delay=0.5, timed=True) as progress:
            for outcome in pool.outcomes():
                if outcome is None:
                    progress(pool.settled, pool.size)
                elif outcome[1] != MATCH:
                    troubles[outcome[1]] += 1
                    firsts.setdefault(outcome[1], outcome[0])
                else:
                    progress.clear()
                    write_file("-", os.fsencode(f"{space.text(outcome[0])}\n"))
                    found = True
                    if not every:
                        break
    except KeyboardInterrupt:
        reached, (first, *others) = min(pool.settled, pool.size - 1), space.ranges
        rest = range(space.values(reached)[0], first.stop)
        extents = _extents(space.places, [rest, *others])
        flags = " ".join(f"--vary {shlex.quote(extent)}" for extent in extents)
        say(f"\nInterrupted. To go on from here: {flags}")
        raise
    finally:
        noun = "combination" if space.places[1:] else "value"
        for cause, count in list(troubles.items())[:CAUSES_SHOWN]:
            example = space.text(firsts[cause])
            say(f"{counted(count, noun)} {cause}; the first is {example}")
        if more := sum(list(troubles.values())[CAUSES_SHOWN:]):
            say(f"{counted(more, f'other {noun}')} stopped in other ways")
    if not found:
        say(f"synac: no match in {' '.join(_extents(*space))}")
    return int(not found)


def _starting_state(options: Namespace, runnable: Runnable) -> BaseMachine:
    if options.preboot or options.script:
        machine = runnable.compiled(preboot=options.preboot)
    else:
        machine = runnable.interpreted()
    if options.load:
        restore_machine(machine, options.load)
    if not options.script:
        return machine
    console = HeadlessConsole(machine, runnable.labels)
    try:
        console.play(read_scripts(options.script), False, iter(()))
    except machine.Fault as fault:
        raise SynacError(f"the script ends in a {fault}") from None
    return console.machine


def _place(text: str, labels: Mapping[str, int]) -> Place:
    if (register := parse_register(text := text.strip())) is not None:
        return Place(text, R0 + register)
    if re.fullmatch(r"(?i)r\d+|pc", text) and text not in labels:
        raise SynacError(f"{text!r} is not one of r0 to r7, or a word of memory")
    address = re.sub(r"^(?:mem|memory)?\[(.*)\]$|^\*", r"\1", text)
    return Place(text, numbers.address(address.strip(), lambda: labels))


def _setting(text: str, labels: Mapping[str, int]) -> tuple[Place, int]:
    name, equals, value = text.partition("=")
    if not equals:
        raise SynacError(f"--set takes PLACE=VALUE, such as r0=4, and not {text!r}")
    return _place(name, labels), numbers.number(value.strip(), lambda: labels)


def _space(texts: list[str], labels: Mapping[str, int]) -> Space:
    given: dict[int, tuple[str, Place, range]] = {}  # by word
    for text in texts:
        place, values = _range(text, labels)
        earlier, _, before = given.get(place.word, (text, place, values))
        if before != values:
            warn("synac", f"--vary is given twice; {text} is used, and not {earlier}")
        given[place.word] = text, place, values
    _, places, ranges = zip(*given.values(), strict=True)
    return Space(list(places), list(ranges))


def _extents(places: list[Place], ranges: list[range]) -> list[str]:
    pairs = zip(places, ranges, strict=True)
    return [f"{place.name}={values[0]}..{values[-1]}" for place, values in pairs]


def _range(text: str, labels: Mapping[str, int]) -> tuple[Place, range]:
    name, _, extent = text.partition("=")
    low, dots, high = (part.strip() for part in (extent or "..").partition(".."))
    first = numbers.number(low or "0", lambda: labels)
    high = (high or str(MEMORY_SIZE - 1)) if dots else str(first)
    last = numbers.number(high, lambda: labels)
    if last < first:
        raise SynacError(f"the range {extent} is empty; the lower end comes first")
    return _place(name, labels), range(first, last + 1)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
