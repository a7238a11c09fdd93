"""A diff as text."""

from collections.abc import Iterator

from synac.review.diff.change import Change
from synac.review.diff.comparing import Comparison
from synac.review.diff.report import Report
from synac.text.quoting import visible

CONTEXT = 2
COLOURS = {"---": "1", "+++": "1", "@@": "36", "-": "31", "+": "32", "~": "33"}
GUESSES = "These words have changed, and are taken for addresses that have moved:"


def diff_text(
    comparison: Comparison, titles: tuple[str, str], python: bool
) -> Iterator[str]:
    """No lines if both load the same memory."""
    if not comparison.differs:
        return
    report = comparison.code
    yield f"--- {visible(titles[0])}"
    yield f"+++ {visible(titles[1])}"
    for change in report.routines:
        if not change.is_still:
            yield from _hunks(
                comparison.in_python(change) if python else change, report
            )
    for change in report.data:
        yield from _hunks(change, report)
    if report.guesses:
        yield GUESSES
        yield from (f"~{guess}" for guess in report.guesses)
    yield from filter(
        None, [*comparison.notes(), report.data_summary(), report.summary()]
    )


def coloured(line: str) -> str:
    colour = next((c for start, c in COLOURS.items() if line.startswith(start)), None)
    return f"\x1b[{colour}m{line}\x1b[m" if colour else line


def _hunks(change: Change, report: Report) -> Iterator[str]:
    old, new = change.old, change.new
    state = "" if change.before and change.after else f", {change.state}"
    remarks = report.remarks(change)
    for group in change.matcher.get_grouped_opcodes(CONTEXT):
        (_, i1, _, j1, _), (_, _, i2, _, j2) = group[0], group[-1]
        extent = f"-{i1 + bool(old)},{i2 - i1} +{j1 + bool(new)},{j2 - j1}"
        yield f"@@ {extent} @@ {change.title}{state}"
        for tag, i1, i2, j1, j2 in group:
            rows = [] if tag == "equal" else [("-", line) for line in old[i1:i2]]
            rows += [(" " if tag == "equal" else "+", line) for line in new[j1:j2]]
            yield from (
                sign + line.row() + remarks.get(line, "") for sign, line in rows
            )
