"""Symbol files, which are TOML."""

import operator
import os
import tomllib
from collections.abc import Iterable
from functools import reduce

from synac.errors import SynacError, suggestion, warn
from synac.files.disk import read_text
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.numbers import ambiguity, parse_number

KEYS = ("names", "comments", "entries")


def read_symbol_file(path: str | os.PathLike[str]) -> Symbols:
    """The names, comments and entry points in a symbol file."""
    text = read_text(os.fspath(path))
    try:
        symbols = _symbols(document := tomllib.loads(text))
    except RecursionError:
        raise SynacError(f"{path}: nested too deeply") from None
    except ValueError as error:
        raise SynacError(f"{path}: {error}") from None
    keys = (key for part in document.values() for key in part if isinstance(key, str))
    for remark in filter(None, map(ambiguity, keys)):
        warn(os.fspath(path), remark)
        break
    return symbols


def read_symbol_files(paths: Iterable[str]) -> Symbols:
    """All together. Where they disagree, the last one wins."""
    return reduce(operator.or_, map(read_symbol_file, paths), Symbols())


def _symbols(document: dict[str, object]) -> Symbols:
    for key in document:
        if key not in KEYS:
            hint = suggestion(key, KEYS) or f"; the keys are {', '.join(KEYS)}"
            raise SynacError(f"unknown key {key!r}{hint}")
    labels: dict[str, int] = {}
    for address, name in _table(document, "names").items():
        if not name.strip():
            raise SynacError(f"the name of {address} is empty")
        if labels.setdefault(name, address) != address:
            raise SynacError(f"{name!r} names both {labels[name]} and {address}")
    entries = document.get("entries", [])
    if not isinstance(entries, list):
        raise SynacError("entries must be a list, such as entries = [1458]")
    found = (_address(labels.get(e, e) if isinstance(e, str) else e) for e in entries)
    return Symbols(labels, _table(document, "comments"), frozenset(found))


def _table(document: dict[str, object], title: str) -> dict[int, str]:
    table = document.get(title, {})
    if not isinstance(table, dict):
        raise SynacError(f"{title} must be a table, which starts with [{title}]")
    by_address: dict[int, str] = {}
    for key, text in table.items():
        if key == "entries":
            raise SynacError("entries must come before the first [table]")
        address = _address(key)
        if not isinstance(text, str):
            raise SynacError(f"[{title}] {key} must be text in quotes")
        if by_address.setdefault(address, text) != text:
            raise SynacError(f"[{title}] gives address {address} twice")
    return by_address


def _address(value: object) -> int:
    number = parse_number(value) if isinstance(value, str) else value
    if type(number) is not int or not 0 <= number < MEMORY_SIZE:
        raise SynacError(f"{value!r} is not an address from 0 to {MEMORY_SIZE - 1}")
    return number
