"""A profile as data for scripts, and as text for people."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from textwrap import TextWrapper
from typing import Any

from synac.compiler.analysis.code.program import Program
from synac.symbols import Symbols
from synac.text.numbers import compact, counted, percent, spans
from synac.text.quoting import visible
from synac.tools.profiler.profile import Profile

Report = dict[str, Any]
WRAPPER = TextWrapper(88, " " * 2, " " * 6, break_on_hyphens=False)


def report_of(profile: Profile, symbols: Symbols) -> Report:
    program, names = profile.program(symbols), symbols.names
    rewritten = (word for word in profile.changes if word in program.covered)
    return {
        "format": "synac profile",
        "instructions": profile.instructions,
        "ends": profile.ending,
        "routines": [
            {
                "address": entry,
                "name": names.get(entry),
                "calls": totals.calls,
                "own": totals.own,
                "inclusive": totals.inclusive,
            }
            for entry, totals in profile.routines.items()
        ],
        "never_ran": list(_never_ran(profile, program, symbols)),
        "rewritten": [{"address": w, "changes": profile.changes[w]} for w in rewritten],
        "counts": {str(a): count for a, count in enumerate(profile.counts) if count},
    }


def _never_ran(
    profile: Profile, program: Program, symbols: Symbols
) -> Iterator[Report]:
    for entry, routine in program.routines.items():
        code = list(program.instructions_in(routine.blocks))
        if idle := [i for i in code if not profile.has_run(i.address)]:
            yield {
                "address": entry,
                "name": symbols.names.get(entry),
                "instructions": len(idle),
                "of": len(code),
                "words": spans({word for i in idle for word in i.words}),
            }


def as_text(report: Report) -> Iterator[str]:
    total = report["instructions"]
    ran = f"{compact(total)} instruction{'' if total == 1 else 's'}"
    yield f"Profile of {ran}, ending in: {report['ends']}"
    yield ""
    yield from _table(
        ("own", "", "inclusive", "", "calls", "routine"),
        (
            (
                *(compact(row["own"]), percent(row["own"], total)),
                *(compact(row["inclusive"]), percent(row["inclusive"], total)),
                *(compact(row["calls"]), _title(row)),
            )
            for row in report["routines"]
        ),
    )
    yield ""
    yield from _idle_code(report["never_ran"])
    yield ""
    yield from _rewritten_code(report["rewritten"])


def _idle_code(rows: list[Report]) -> Iterator[str]:
    idle = sum(row["instructions"] for row in rows)
    yield f"Never ran: {counted(idle, 'instruction') if idle else 'nothing'}"
    for row in rows:
        is_whole = row["instructions"] == row["of"]
        share = "all" if is_whole else f"{row['instructions']:,} of {row['of']:,}"
        places = ", ".join(_span(*span) for span in row["words"])
        line = f"routine {_title(row)}: {share}, at {places}"
        yield from WRAPPER.wrap(line)


def _rewritten_code(rows: list[Report]) -> Iterator[str]:
    words = f"{counted(len(rows), 'word')} of code" if rows else "no code"
    yield f"Rewritten: {words}"
    for changes, group in groupby(rows, lambda row: row["changes"]):
        for span in spans({row["address"] for row in group}):
            yield f"  {_span(*span)}: changed {counted(changes, 'time')}"


def _table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    """All columns but the last are flush right."""
    lines = [titles, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join([*map(str.rjust, line[:-1], widths), line[-1]])


def _title(row: Report) -> str:
    name = f" ({visible(row['name'])})" if row["name"] else ""
    return f"{row['address']}{name}"


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"
