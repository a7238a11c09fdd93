"""A reader of `synac diff`'s text, who follows the manual and has only OLD besides."""

import re

from synac.runtime.opcodes import OPCODES
from synac.text.names import identifier

MNEMONICS = [name for name, _ in OPCODES]
STRING = r'"(?:\\.|[^"\\])*"'


def string_bytes(text):
    data = b""
    for escape in re.findall(r"\\x..|\\u....|\\.|.", text[1:-1]):
        if escape.startswith("\\x"):
            data += bytes([int(escape[2:], 16)])
        else:
            is_escape = escape.startswith("\\")
            data += (
                escape.encode().decode("unicode_escape") if is_escape else escape
            ).encode()
    return data


def value_of(text, labels):
    if re.fullmatch(r"r[0-7]", text):
        return 32768 + int(text[1])
    total = 0
    for sign, factor, name in re.findall(r"([-+]?)(?:(\d+)\*)?([\w.]+)", text):
        number = int(name) if name.isdigit() else labels[identifier(name)]
        total += int(f"{sign}{factor or 1}") * number
    return total


def words_of(line, labels):
    name, _, rest = line.partition(" ")
    if string := re.match(STRING, rest):
        data = list(string_bytes(string[0]))
        if name == "out":
            return [word for byte in data for word in (19, byte)]
        return [len(data), *data] if name == ".pstring" else data
    operands = rest.partition("  ;")[0].replace(",", " ").split()
    values = [value_of(each, labels) for each in operands if each != ";"]
    if name == ".space":
        return values[1:] * values[0]
    return values if name == ".word" else [MNEMONICS.index(name), *values]


def rebuilt(old, text):
    """Return NEW's memory. `old` is a Side, which says where OLD has addresses."""
    edits, moves, added, listed, title = [], [], [], [], ""
    for line in text[2:]:
        if hunk := re.match(r"@@ -(\d+),(\d+) \+(\d+),(\d+) @@", line):
            a, n, b, m = map(int, hunk.groups())
            (moves if line.endswith(", moved") else edits).append(
                (range(a, a + n), range(b, b + m))
            )
        elif row := re.match(r"\+ *(\d+): (.*)", line):
            added.append((int(row[1]), row[2]))
        elif row := re.match(r"~ *(\d+): (.*?)(?: \(also at ([\d, ]+)\))?$", line):
            places = map(int, [row[1], *filter(None, (row[3] or "").split(","))])
            listed += [(title, place, row[2]) for place in places]
        elif line.startswith("These "):
            title = line

    # Where each word goes. Those that are not replaced or moved keep their order.
    follow = {a: new.start + n for before, new in edits for n, a in enumerate(before)}
    replaced, filled = set(follow), {b for _, new in edits for b in new}
    taken = set(filled)
    for before, after in moves:
        places = [b for b in after if b not in filled]
        follow |= zip([a for a in before if a not in replaced], places, strict=True)
        taken.update(places)
    free = (b for b in range(1 << 16) if b not in taken)
    follow |= {a: next(free) for a in range(old.size + 1) if a not in follow}

    before = {identifier(n): a for n, a in old.symbols.labels.items()}
    labels = {name: follow.get(address, address) for name, address in before.items()}
    for place, line in added:
        if label := re.sub(STRING, "", line).partition("  ; ")[2]:
            labels[identifier(label)] = place
    for title, place, line in listed:
        if "labels" in title:
            for name in line.partition(":")[0].split(" -> "):
                labels[identifier(name)] = place

    memory = [0] * (1 << 16)
    for a in set(range(old.size)) - replaced:
        word = original = old.memory[a]
        if not old.by_label and old.item_at[a].is_address(a):
            word = follow.get(word, word)
        for label, factor in old.terms(a):
            name = identifier(label)
            word += factor * (labels[name] - before[name])
        memory[follow[a]] = word % (32768 if original < 32768 else 65536)
    for place, line in added:
        for address, word in enumerate(words_of(line, labels), place):
            if address in filled:
                memory[address] = word
    for title, place, line in listed:
        if "labels" not in title:
            words = words_of(line.partition("  ; ")[0].split(" -> ")[-1], labels)
            memory[place : place + len(words)] = words
    return memory[:32768]
