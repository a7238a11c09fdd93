"""Symbol files, which are TOML or a plain list of addresses and names."""

import os
import re
import tomllib
from typing import Any

from synac.errors import SynacError, suggestion, warn
from synac.files.disk import read_text
from synac.runtime.opcodes import MEMORY_SIZE
from synac.symbols import Symbols
from synac.text.numbers import ambiguity, parse_number

KEYS = ("names", "comments", "entries")
LOOKS = 'a symbol file has lines like `21 main`, or [names] and then `21 = "main"`'
# An address and a name in either order, with anything likely between them.
LIST_LINE = re.compile(
    r'\s*"?([^\s"=:,;]+)"?\s*[\s=:,;]\s*"?([^\s"=:,;]+)"?\s*([;#].*)?'
)


def read_symbol_file(path: str | os.PathLike[str]) -> Symbols:
    """Return the names, comments and entry points in a symbol file."""
    text = read_text(os.fspath(path))
    is_toml = re.search(r"(?m)^\s*(\[|(names|comments|entries)\s*[=.])", text)
    try:
        document = tomllib.loads(text) if is_toml else _plain_list(text)
        symbols = _symbols(document)
    except tomllib.TOMLDecodeError as error:
        raise SynacError(f"{path}: {error}; {LOOKS}") from None
    except RecursionError:
        raise SynacError(f"{path}: nested too deeply") from None
    except ValueError as error:
        raise SynacError(f"{path}: {error}") from None
    keys = (key for part in document.values() for key in part if isinstance(key, str))
    for remark in filter(None, map(ambiguity, keys)):
        warn(os.fspath(path), remark)
        break
    return symbols


def _plain_list(text: str) -> dict[str, Any]:
    """Turn a plain list of symbols into the TOML document that says the same."""
    names = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(("#", ";", "//")):
            cells = LIST_LINE.fullmatch(line)
            address, name = cells.group(1, 2) if cells else ("", "")
            if parse_number(address) is None:
                address, name = name, address
            if parse_number(address) is None:
                hint = "an address is decimal, or hexadecimal after 0x"
                hint = hint if cells else LOOKS
                raise SynacError(f"line {number} is no address and name; {hint}")
            names[address] = name
    return {"names": names}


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
