"""Map an adventure, by a breadth-first search over copies of its machine.

    python examples/map_adventure.py [PROGRAM] [-o map.svg]

The program has to print `== Name ==`, a description and a list of exits, as the
challenge does. The map is a Graphviz graph, in which fatal moves are red.
"""

import argparse
import re
import subprocess
import sys
from pathlib import Path

import synac

ROOM = re.compile(
    r"(?s).*== ([^\n]*) ==\n(.*?)(?:exits?:\n((?:- [^\n]*\n)*)|Exits:([^\n]*))"
)


def room(text):
    """The name, description and exits of the last room in some output, or None."""
    if match := ROOM.match(text):
        exits = re.findall("- (.*)", match[3]) if match[3] else (match[4] or "").split()
        return match[1], match[2], tuple(exits)
    names = re.findall("== (.*) ==", text)
    return (names[-1], "", ()) if names else None


def after(machine, line):
    """A copy of the machine that has been sent a line, and the room that it shows."""
    explorer = machine.copy()
    try:
        return explorer, None if machine.halted else room(explorer.send(line))
    except explorer.Fault:
        explorer.halted = True
        return explorer, None


def state(machine):
    return machine.registers + machine.memory


def look(machine):
    return after(machine, "look")[1]


def walks(machine, steps=20):
    """What we meet if we keep going the same way, for each way."""
    met = []
    for direction in (look(machine) or ("", "", ()))[2]:
        walker = machine
        for _ in range(steps):
            walker, seen = after(walker, direction)
            met.append(seen)
    return met


def where_words(before, moved, view):
    """The words that say where we are: to change one alone is to change the view."""
    usual = view(before)
    for index, (old, new) in enumerate(zip(state(before), state(moved), strict=True)):
        if old != new:
            trial = before.copy()
            words = trial.registers if index < 8 else trial.memory
            words[index if index < 8 else index - 8] = new
            if view(trial) not in (usual, None):
                yield index


def explore(start):
    """The rooms, and the moves between their numbers. A fatal move leads to None."""
    first = room(start.run().decode(errors="replace")) or look(start)
    rooms, moves, where = [(start, first)], [], set()
    if first is None:
        sys.exit("The program does not start by showing a room.")

    def key(machine, seen):  # rooms that look alike differ in these words
        registers, memory = machine.registers, machine.memory
        return (
            seen[0],
            [registers[i] if i < 8 else memory[i - 8] for i in where] or seen,
        )

    for here, (machine, (_, _, exits)) in enumerate(rooms):  # it grows as we go
        for direction in exits:
            explorer, seen = after(machine, direction)
            if explorer.halted:
                moves.append((here, direction, None))
            elif seen:
                where.update(where_words(machine, explorer, look))
                if not where:  # so far all the rooms look alike
                    where.update(where_words(machine, explorer, walks))
                keys = [key(*each) for each in rooms]
                if key(explorer, seen) not in keys:
                    rooms.append((explorer, seen))
                    keys.append(key(explorer, seen))
                moves.append((here, direction, keys.index(key(explorer, seen))))
    return [seen[0] for _, seen in rooms], moves


def graph(names, moves):
    def label(text):
        return (
            'label="' + re.sub(r'["\\]', r"\\\g<0>", text).replace("&", "&amp;") + '"'
        )

    lines = [f"{number} [{label(name)}]" for number, name in enumerate(names)]
    if any(there is None for _, _, there in moves):
        lines.append('end [label="(the end)", color=red]')
    for here, direction, there in moves:
        target, colour = ("end", ", color=red") if there is None else (there, "")
        lines.append(f"{here} -> {target} [{label(direction)}{colour}]")
    return "digraph map {\n" + "".join(f"    {line};\n" for line in lines) + "}\n"


def main():
    parser = argparse.ArgumentParser(description="Draw the map of an adventure.")
    parser.add_argument(
        "program", nargs="?", default=Path(__file__).with_name("adventure.asm")
    )
    parser.add_argument("-o", "--output", type=Path, help=".svg, .png or .dot")
    parser.add_argument("--load", metavar="SAVE", help="start from a saved game")
    options = parser.parse_args()
    module = {"__name__": "adventure"}
    try:
        exec(synac.transpile(synac.read_program(options.program), format=False), module)
        start = module["Machine"]()
        if options.load:
            synac.restore_machine(start, options.load)
        text = graph(*explore(start))
        if options.output:
            command = ["dot", f"-T{options.output.suffix[1:]}", "-o", options.output]
            sys.exit(
                subprocess.run(command, input=text.encode(), check=False).returncode
            )
    except (synac.SynacError, OSError) as error:
        sys.exit(f"map_adventure: {error}")
    print(text, end="")


if __name__ == "__main__":
    main()
