"""What lifting needs in order to say which numbers are addresses."""

from typing import Protocol


class Linker(Protocol):
    """Gives numbers that carry the labels which they come from."""

    def at(self, address: int) -> int: ...

    def word(self, place: int) -> int:
        """Return the word that lies at an address."""
