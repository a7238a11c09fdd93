"""Map the example adventure by a breadth-first search over copies of the machine."""

import re
from collections import deque
from pathlib import Path

import synac

module = {"__name__": "adventure"}
words = synac.read_program(Path(__file__).with_name("adventure.asm"))
exec(synac.transpile(words, format=False), module)


def parse(text):
    """The room's name and its exits."""
    return re.search("== (.*) ==", text)[1], re.search("Exits:(.*)", text)[1].split()


start = module["Machine"]()
name, exits = parse(start.run().decode())
seen, queue = {name}, deque([(start, name, exits)])
while queue:
    machine, here, exits = queue.popleft()
    for direction in exits:
        explorer = machine.copy()
        text = explorer.send(direction)
        there, onward = ("(the end)", []) if explorer.halted else parse(text)
        print(f"{here} --{direction}--> {there}")
        if there not in seen:
            seen.add(there)
            queue.append((explorer, there, onward))
