"""Which stretches of memory a run has printed.

A byte that is printed from a register is taken to come from the word at which that
value was last read through a pointer. One such match may be chance, but a whole text's
worth of them, at one address after another, is not.
"""


class Printing:
    def __init__(self) -> None:
        self.last_read = [-2] * 256  # the address, by value
        self._runs: set[tuple[int, bytes]] = set()  # each with its first address
        self._first, self._run = -2, bytearray()

    def note(self, byte: int) -> None:
        address = self.last_read[byte]
        if address != self._first + len(self._run):
            self._runs.add((self._first, bytes(self._run)))
            self._first, self._run = address, bytearray()
        self._run.append(byte)

    def has_printed(self, address: int, text: bytes) -> bool:
        """Return whether this text was printed from this address."""
        runs = [*self._runs, (self._first, bytes(self._run))]
        return any(
            a <= address and run.startswith(text, address - a) for a, run in runs
        )
