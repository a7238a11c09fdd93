"""Turning the names that users give into identifiers, each unlike all others."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping

from synac.text.quoting import UNSAFE

MAX_LENGTH = 48


def identifier(name: str) -> str:
    """Return the letters and digits of a name, in any script, joined by underscores.

    What Python takes for a letter grows with its version. So this goes by Unicode 3.2,
    whose tables every version has, and whose letters all of them accept.
    """
    old = unicodedata.ucd_3_2_0
    known = "".join(" " if old.category(c) == "Cn" else c for c in name)
    name = UNSAFE.sub(" ", unicodedata.normalize("NFKC", known))
    letters = (c if c == "_" or _is_letter(c) else " " for c in name)
    name = "_".join("".join(letters).split()).strip("_")[:MAX_LENGTH]
    return unicodedata.normalize("NFKC", name)


def _is_letter(character: str) -> bool:
    """Return whether it is a letter, a digit, or a mark that goes with a letter."""
    category = unicodedata.ucd_3_2_0.category(character)
    is_old = category[0] == "L" or category in ("Nd", "Nl", "Mn", "Mc")
    return is_old and f"_{character}".isidentifier()


class UniqueNames:
    """Hands out each name once. Whoever asks again gets it with a number."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken, self._last_number = set(taken), dict[str, int]()

    def claim(self, wanted: str) -> str:
        name, number = wanted, self._last_number.get(wanted, 1)
        while name in self.taken:
            number += 1
            name = f"{wanted}_{number}"
        self.taken.add(name)
        self._last_number[wanted] = number
        return name


def names_by_address(
    given: Mapping[int, str], is_reserved: Callable[[str], object]
) -> dict[int, str]:
    """Return an identifier for each address. One that is not free gets the address."""
    names, free = {}, UniqueNames()
    for address, text in sorted(given.items()):
        if name := identifier(text):
            name = name if name.isidentifier() else f"at_{name}"
            is_taken = is_reserved(name) or name in free.taken
            names[address] = free.claim(f"{name}_at_{address}" if is_taken else name)
    return names
