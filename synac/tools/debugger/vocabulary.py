"""The names of the debugger's commands, their short forms, and the help."""

import re
from collections.abc import Sequence

from synac.errors import SynacError, suggestion

OTHER_NAMES = {
    "break": "b",
    "watch": "w",
    "info": "i",
    "delete": "d",
    "step": "s si ste stepi",
    "next": "n ni nexti",
    "finish": "f fi fin",
    "until": "u",
    "continue": "c co con cont r run",
    "reverse-step": "rs rsi reverse-stepi",
    "reverse-next": "rn rni reverse-nexti",
    "reverse-finish": "rf",
    "reverse-continue": "rc",
    "regs": "re registers",
    "backtrace": "bt where",
    "print": "p",
    "x": "peek mem memory",
    "disassemble": "l list di dis disa disasm",
    "poke": "po",
    "help": "?",
    "quit": "exit",
}
SHORT = {
    short: name for name, shorts in OTHER_NAMES.items() for short in shorts.split()
}
# Enter repeats these, in either direction.
REPEATED = "step", "line", "next", "continue", "finish", "until"
HELP = """\
break ADDRESS [if CONDITION]   b   stop there; a condition is like r0 == 4 and [900] > 2
tbreak ADDRESS                     stop there once
catch OPCODE                       stop before each such instruction, as in `catch wmem`
watch ADDRESS [if CONDITION]   w   stop when that word changes, or any in FIRST..LAST
watch REGISTER [read|write]        stop when it is read or written
rwatch, awatch                     like watch: for reads, or for both
info [breakpoints|display]     i   list breakpoints and watchpoints, or displays
delete [NUMBER...]             d   delete those, or all
disable, enable [NUMBER...]        switch those off or on, or all
ignore NUMBER COUNT                let that many hits pass
step [N]                       s   run N instructions
next [N]                       n   run N instructions, with each call as one
line [N]                           run N lines of the source, going into calls
finish                         f   run until this routine returns
until [ADDRESS]                u   run to that address, or out of a loop, or to a return
continue [N], run [N]          c   run until something stops the program, the Nth time
restart                            read the program again, keeping the breakpoints
reverse-step [N]               rs  take back N instructions
reverse-next [N]               rn  take back N instructions, with each call as one
reverse-finish                 rf  go back to the call of this routine
reverse-until ADDRESS              go back to that address, or else to that call
reverse-continue [N]           rc  go back to a breakpoint, or to just before a write
display VALUE, undisplay [N...]    show that at each stop, or no longer
input TEXT                         queue a line of input for the program
regs, stack [COUNT]                show the registers, or the top of the stack
context [on|off]                   show the whole machine, now or at each stop
backtrace                      bt  show the calls that are open
print VALUE                    p   show a value, such as [table+r1]; p/x in hexadecimal
x ADDRESS [COUNT]                  show memory as words and text
text ADDRESS [COUNT]               show a string, by default a length-prefixed one
disassemble [ADDRESS [COUNT]]  l   list live memory
set REGISTER VALUE                 change r0 to r7, or pc
set ADDRESS VALUE...               change memory (also poke)
push VALUE..., pop [COUNT]         change the stack
find "TEXT", find VALUE...         list the addresses where that is
changes [COUNT]                    list the words changed since the last line of input
mark [off]                         have `changes` compare with memory as it is now
dump FILE                          write all of memory, as a binary
count                              show how many instructions have run
trace FILE, trace off              write each instruction that runs to a file
save FILE, load FILE               save the game, or go on from a save
help [COMMAND]                 ?   show all of this, or one command
quit                           q   leave
An ADDRESS is a number, a name, a name+offset, or FILE:LINE. Enter repeats a move."""


def resolve(word: str, names: Sequence[str]) -> str:
    """Return the command that a word is short for."""
    word = SHORT.get(word, word)
    matching = [word] if word in names else [n for n in names if n.startswith(word)]
    if len(matching) > 1 and word:
        raise SynacError(f"{word!r} could be {' or '.join(matching)}")
    if len(matching) != 1:
        hint = suggestion(word, list(names)) or "; `help` lists them"
        raise SynacError(f"unknown command {word!r}{hint}")
    return matching[0]


def help_on(command: str) -> str:
    """Return the lines of the help whose first column names a command."""
    name = "set" if command == "poke" else command
    return "\n".join(re.findall(rf"(?m)^(?:.{{0,24}}, )?{name}(?![\w-]).*", HELP))
