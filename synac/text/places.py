"""Addresses, with the names that they lie at or after."""

from synac.symbols import Symbols
from synac.text.quoting import visible

MAX_OFFSET = 256  # further than this from a name, an address stands alone


def place(address: int, symbols: Symbols) -> str:
    for start in range(address, max(address - MAX_OFFSET, -1), -1):
        if start in symbols.names:
            offset = f"+{address - start}" if start < address else ""
            return f"{address} <{visible(symbols.names[start])}{offset}>"
    return str(address)
