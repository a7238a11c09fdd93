"""A routine or a piece of data, on both sides or on one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from synac.review.diff.code import Body, Line
from synac.text.quoting import visible


@dataclass
class Change:
    before: Body | None
    after: Body | None
    matcher: "SequenceMatcher[Line]"  # of the lines

    @property
    def old(self) -> list[Line]:
        return self.before.lines if self.before else []

    @property
    def new(self) -> list[Line]:
        return self.after.lines if self.after else []

    @property
    def state(self) -> str:
        if not (self.before and self.after):
            return "removed" if self.before else "added"
        if self.matcher.ratio() < 1:
            return "changed"
        return "unchanged" if self.before.entry == self.after.entry else "moved"

    @property
    def is_still(self) -> bool:
        return self.state in ("unchanged", "moved")

    @property
    def title(self) -> str:
        bodies = [body for body in (self.before, self.after) if body]
        entries = " -> ".join(dict.fromkeys(str(body.entry) for body in bodies))
        name = next((body.name for body in reversed(bodies) if body.name), None)
        return f"{bodies[0].kind} {entries}" + (f" ({visible(name)})" if name else "")


def change_of(
    before: Body | None,
    after: Body | None,
    partners: Mapping[Line, Line] = {},
    is_same: Callable[[Line, Line], bool] = lambda a, b: a.text == b.text,
) -> Change:
    # A line that has not changed is represented by its partner on both sides.
    merged = [
        partners[line] if line in partners and is_same(line, partners[line]) else line
        for line in (before.lines if before else ())
    ]
    matcher = SequenceMatcher(
        None, merged, after.lines if after else [], autojunk=False
    )
    return Change(before, after, matcher)
