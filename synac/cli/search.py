"""synac search"""

import marshal
import os
import re
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from synac.errors import SourceError, SynacError, warn
from synac.files.scripts import read_inputs, read_scripts
from synac.runner.loading import Runnable
from synac.runner.modules import compiled_as_it_is
from synac.runner.saves import restore_machine, snapshot
from synac.runtime.endings import say
from synac.runtime.machine import BaseMachine
from synac.runtime.opcodes import MEMORY_SIZE, R0
from synac.runtime.stdio import line_bytes
from synac.symbols import Symbols
from synac.text import numbers
from synac.text.numbers import parse_register
from synac.text.quoting import visible
from synac.tools.console.conditions import parse_condition
from synac.tools.console.headless import HeadlessConsole
from synac.tools.console.syntax import is_command
from synac.tools.search.breadth import Limits, LineSearch
from synac.tools.search.lines import LineTries
from synac.tools.search.pool import Pool
from synac.tools.search.tries import Place, Question
from synac.tools.search.values import Space, ValueTries, search_values

MANY_TRIES = 32768  # more are announced
MAX_STATES = 100_000


def main(options: Namespace) -> int:
    _check_options(options)
    runnable = Runnable(options.program, options.symbols)
    symbols = runnable.symbols()
    if options.until is not None:  # a mistake shows before any work
        parse_condition(options.until, runnable.labels)
    search = _over_lines if options.lines else _over_values
    return search(options, runnable, symbols)


def _check_options(options: Namespace) -> None:
    for_values = "vary", "call", "input", "all"
    for_lines = "state", "depth", "limit"
    for name in for_values if options.lines else for_lines:
        if getattr(options, name):
            verb = "does not go with" if options.lines else "needs"
            raise SynacError(f"--{name} {verb} --lines")
    if not (options.lines or options.vary):
        raise SynacError("say what to try: --vary PLACE, or --lines FILE")
    if not (options.lines or options.prints or options.until is not None):
        raise SynacError("say what to search for: --until CONDITION or --prints TEXT")


def _over_values(options: Namespace, runnable: Runnable, symbols: Symbols) -> int:
    labels, routine = runnable.labels(), None
    space, data = _space(options.vary, labels), read_inputs(options.input, raw=False)
    if options.call is not None:
        routine = numbers.address(options.call, lambda: labels)
        symbols = replace(symbols, entries=symbols.entries | {routine})
    if space.size > MANY_TRIES:
        say(f"Making up to {space.size:,} tries.")
    question = _question(options, runnable, symbols)
    setup = partial(ValueTries, question, space, routine, data)
    with Pool(setup, options.time_limit, options.jobs or _cores()) as pool:
        return search_values(pool, space, options.all)


def _over_lines(options: Namespace, runnable: Runnable, symbols: Symbols) -> int:
    lines = _lines(options.lines)
    places = [p for text in options.state for p in _state(text, runnable.labels())]
    question = _question(options, runnable, symbols)
    typed = [line_bytes(line.removeprefix("!")) for line in lines]
    setup = partial(LineTries, question, typed, places)
    limits = Limits(options.depth, options.limit or MAX_STATES)

    def name_of(word: int) -> str:
        return visible(symbols.names.get(word, str(word)))

    with Pool(setup, options.time_limit, options.jobs or _cores()) as pool:
        search = LineSearch(pool, lines, limits, None if places else name_of)
        return search.find() if question.has_goal else search.list_outputs()


def _lines(path: str) -> list[str]:
    """Read the lines to try.

    They are written as in a script, since the answer is one.
    """
    lines = read_scripts([path])
    for place, line in lines:
        if is_command(line):
            raise SourceError(f"{place}: a command is no line of input; !! types a !")
    if not lines:
        raise SynacError(f"{path} has no lines to try")
    return list(dict.fromkeys(line for _, line in lines))


def _state(text: str, labels: Mapping[str, int]) -> range:
    words = numbers.inclusive_range(text, lambda end: _place(end, labels).word)
    if words[0] < R0 <= words[-1]:
        raise SynacError(f"the range {text} goes from a word to a register")
    return words


def _question(options: Namespace, runnable: Runnable, symbols: Symbols) -> Question:
    settings = [_setting(text, runnable.labels()) for text in options.set]
    machine = _starting_state(options, runnable)
    for place, value in settings:
        place.set(machine, value)
    code = marshal.dumps(compiled_as_it_is(machine, symbols, debug=False))
    goal = options.until, os.fsencode(options.prints or ""), runnable.labels()
    return Question(code, snapshot(machine), *goal, options.max_stack, symbols.source)


def _starting_state(options: Namespace, runnable: Runnable) -> BaseMachine:
    machine = runnable.interpreted()  # which refuses a module that has been edited
    if options.preboot or options.script:
        machine = runnable.compiled(preboot=options.preboot)
    if options.load:
        restore_machine(machine, options.load)
    if not options.script:
        return machine
    console = HeadlessConsole(machine, runnable.labels)
    try:
        console.play(read_scripts(options.script), False, iter(()))
    except machine.Fault as fault:
        if runnable.symbols().source:
            raise SourceError(runnable.describe(fault, console.machine)) from None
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


def _range(text: str, labels: Mapping[str, int]) -> tuple[Place, range]:
    name, _, extent = text.partition("=")
    extent = re.sub(r"^\.\.", "0..", extent.strip() or "..")
    extent += str(MEMORY_SIZE - 1) if extent.endswith("..") else ""
    values = numbers.inclusive_range(
        extent, lambda n: numbers.number(n, lambda: labels)
    )
    return _place(name, labels), values


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
