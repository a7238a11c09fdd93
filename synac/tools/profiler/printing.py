"""Which stretches of memory a run has printed.

A byte that is printed from a register is taken to come from the word at which that
value was last read through a pointer. One such match may be chance, but a whole text's
worth of them, at one address after another, is not.
"""


class Printing:
    def __init__(self) -> None:
        self.last_read = [-2] * 256  # the address, by value
        self._runs: dict[int, int] = {}  # the longest that ends at each address
        self._address, self._run = -2, 0

    def note(self, byte: int) -> None:
        address = self.last_read[byte]
        self._run = self._run + 1 if address == self._address + 1 else 1
        self._address = address
        if self._run > self._runs.get(address, 0):
            self._runs[address] = self._run

    def has_printed(self, words: range) -> bool:
        return self._runs.get(words.stop - 1, 0) >= len(words)
