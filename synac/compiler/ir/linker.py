"""What lifting needs in order to say which numbers are addresses."""

from typing import Protocol


class Linker(Protocol):
    """Its numbers may carry the labels that they come from."""

    def at(self, address: int) -> int: ...

    def word(self, place: int) -> int:
        """The one that lies at an address."""
