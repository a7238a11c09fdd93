"""A diff as text."""

from collections.abc import Iterator

from synac.text.quoting import visible
from synac.tools.diff.comparing import Comparison
from synac.tools.diff.hunks import CHANGED, CONTEXT, MOVED, Section
from synac.tools.diff.sides import DiffLine

MOVED_SHOWN = 4  # lines
COLOURS = {
    "---": "1",
    "+++": "1",
    "@@": "36",
    "-": "31",
    "+": "32",
    "~": "33",
    ">": "35",
}


def diff_text(
    comparison: Comparison, titles: tuple[str, str], python: bool
) -> Iterator[str]:
    """Yield the lines of the diff, of which there are none if nothing differs."""
    if not comparison.differs:
        return
    yield f"--- {visible(titles[0])}"
    yield f"+++ {visible(titles[1])}"
    for section in comparison.sections:
        yield from _hunks(
            (comparison.in_python(section) if python else None) or section
        )
    for title, remarks in comparison.remarks().items():
        yield f"{title}:"
        yield from (f"~{address:6}: {text}" for address, text in remarks)
    yield from comparison.summary()


def coloured(line: str) -> str:
    colour = next((c for start, c in COLOURS.items() if line.startswith(start)), None)
    return f"\x1b[{colour}m{line}\x1b[m" if colour else line


def _hunks(section: Section) -> Iterator[str]:
    def rows(sign: str, lines: list[DiffLine]) -> Iterator[str]:
        for line in lines:
            is_bare = section.kind == "function" or not line.words
            yield f"{sign}{line}" if is_bare else f"{sign}{line.words.start:6}: {line}"

    state = "" if section.state == CHANGED else f", {section.state}"
    parts = list(section.parts())
    before = parts[0].new
    for hunk, following in zip(parts[1::2], parts[2::2], strict=True):
        old, new = hunk.span
        extent = f" -{old.start},{len(old)} +{new.start},{len(new)}"
        extent = extent if old or new else ""
        yield f"@@{extent} @@ {section.title}{state}"
        yield from rows(" ", before[-CONTEXT:])
        if hunk.kind == MOVED:
            yield from rows(">", hunk.new[:MOVED_SHOWN])
            if hunk.new[MOVED_SHOWN:]:
                yield f">{'':8}and so on, up to {new[-1]}"
        else:
            yield from rows("-", hunk.old)
            yield from rows("+", hunk.new)
        yield from rows(" ", following.new[:CONTEXT])
        before = following.new[CONTEXT:]
