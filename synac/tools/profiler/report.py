"""A profile as data for scripts, and as text for people."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, pairwise
from textwrap import TextWrapper
from typing import Any

from synac.compiler.analysis.code.program import Program
from synac.symbols import Symbols
from synac.text.numbers import compact, counted, percent, spans
from synac.text.places import place
from synac.text.quoting import visible
from synac.tools.profiler.profile import Profile

Report = dict[str, Any]
BUSIEST = 12  # labels or blocks, in the text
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
                "inclusive": totals.inclusive if totals.calls else None,
            }
            for entry, totals in profile.routines.items()
        ],
        "labels": _shares(profile, _label_starts(profile, symbols), names),
        "blocks": _shares(profile, program.blocks, names),
        "never_ran": list(_never_ran(profile, program, symbols)),
        "rewritten": [{"address": w, "changes": profile.changes[w]} for w in rewritten],
        "counts": {str(a): count for a, count in enumerate(profile.counts) if count},
    }


def _label_starts(profile: Profile, symbols: Symbols) -> set[int]:
    """Return the addresses of labels that are not local, and of called routines."""
    labels = symbols.labels
    starts = {a for name, a in labels.items() if name.rpartition(".")[0] not in labels}
    called = {entry for entry, totals in profile.routines.items() if totals.calls}
    return starts | called | {0} if starts else set()


def _shares(
    profile: Profile, starts: Iterable[int], names: Mapping[int, str]
) -> list[Report]:
    """Count the instructions from each start up to the next, the busiest first."""
    rows: list[Report] = [
        {"address": start, "name": names.get(start), "instructions": count}
        for start, stop in pairwise([*sorted(starts), len(profile.counts)])
        if (count := sum(profile.counts[start:stop]))
    ]
    return sorted(rows, key=lambda row: -row["instructions"])


def _where(address: int, symbols: Symbols) -> Report:
    statement = symbols.source and symbols.source.statement_at(address)
    label = place(address, symbols).partition(" ")[2][1:-1]
    return {
        "label": label or None,
        "line": statement.short_place if statement else None,
    }


def _never_ran(
    profile: Profile, program: Program, symbols: Symbols
) -> Iterator[Report]:
    for entry, routine in program.routines.items():
        code = list(program.instructions_in(routine.blocks))
        if idle := [i for i in code if not profile.has_run(i.address)]:
            words = spans({word for i in idle for word in i.words})
            yield {
                "address": entry,
                "name": symbols.names.get(entry),
                "instructions": len(idle),
                "of": len(code),
                "words": words,
                "starts": [_where(first, symbols) for first, _ in words],
            }


def as_text(report: Report) -> Iterator[str]:
    total = report["instructions"]
    ran = f"{compact(total)} instruction{'' if total == 1 else 's'}"
    yield f"Profile of {ran}, ending in: {report['ends']}"
    yield ""
    kind = "label" if report["labels"] else "block"
    busiest = report[f"{kind}s"]
    yield from _table(
        ("instructions", "", kind),
        (
            (*_count_and_share(row["instructions"], total), _title(row))
            for row in busiest[:BUSIEST]
        ),
    )
    if rest := busiest[BUSIEST:]:
        share = percent(sum(row["instructions"] for row in rest), total)
        yield f"and {share} in {counted(len(rest), f'other {kind}')}"
    yield ""
    yield from _table(
        ("own", "", "inclusive", "", "calls", "routine"),
        (
            (
                *_count_and_share(row["own"], total),
                *_count_and_share(row["inclusive"], total),
                *(compact(row["calls"]), _title(row)),
            )
            for row in report["routines"]
        ),
    )
    yield ""
    yield from _idle_code(report["never_ran"])
    yield ""
    yield from _rewritten_code(report["rewritten"])


def _count_and_share(count: int | None, total: int) -> tuple[str, str]:
    return ("", "") if count is None else (compact(count), percent(count, total))


def _idle_code(rows: list[Report]) -> Iterator[str]:
    idle = sum(row["instructions"] for row in rows)
    yield f"Never ran: {counted(idle, 'instruction') if idle else 'nothing'}"
    for row in rows:
        is_whole = row["instructions"] == row["of"]
        share = "all" if is_whole else f"{row['instructions']:,} of {row['of']:,}"
        heading = f"routine {_title(row)}: {share}"
        places = [
            "  ".join(filter(None, [_span(*span), *start.values()]))
            for span, start in zip(row["words"], row["starts"], strict=True)
        ]
        if any(any(start.values()) for start in row["starts"]):
            yield from (f"  {heading}", *(f"    {visible(each)}" for each in places))
        else:
            yield from WRAPPER.wrap(f"{heading}, at {', '.join(places)}")


def _rewritten_code(rows: list[Report]) -> Iterator[str]:
    words = f"{counted(len(rows), 'word')} of code" if rows else "no code"
    yield f"Rewritten: {words}"
    for changes, group in groupby(rows, lambda row: row["changes"]):
        for span in spans({row["address"] for row in group}):
            yield f"  {_span(*span)}: changed {counted(changes, 'time')}"


def _table(titles: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    """Yield a table in which all columns but the last are flush right."""
    lines = [titles, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join([*map(str.rjust, line[:-1], widths), line[-1]])


def _title(row: Report) -> str:
    name = f" ({visible(row['name'])})" if row["name"] else ""
    return f"{row['address']}{name}"


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"
