"""The command line's grammar and help."""

from __future__ import annotations

from types import SimpleNamespace

from synac.runtime.opcodes import MAX_STACK
from synac.text.numbers import parse_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import ArgumentParser
    from collections.abc import Callable
    from typing import Any, TypeAlias

    Parser: TypeAlias = "ArgumentParser | Defaults"

PROGRAM = "a binary, assembly (.asm), or a word list (.txt, .csv)"
EXAMPLES = """\
examples:
  synac compile challenge.bin -o challenge.py   then: python challenge.py
  synac run challenge.bin                       type !help for the console's commands
  synac COMMAND --help

exit status: 0 for success, 1 for a fault or a difference, 2 for bad usage or a bad
file, 3 for a search that a limit left undecided
"""


class Defaults(SimpleNamespace):
    """Stands in for a parser, and notes each option's default."""

    def add_argument(self, *names: str, **settings: Any) -> None:
        name = settings.get("dest", names[-1].lstrip("-").replace("-", "_"))
        default = settings.get("default", False if "action" in settings else None)
        setattr(self, name, default)


def options_of_run(program: str) -> Defaults:
    """Return the options of `synac run PROGRAM`, without importing argparse."""
    _run(options := Defaults(command="run"))
    options.program = program
    return options


def _compile(parser: Parser) -> None:
    _program(parser)
    _others(parser)
    _flag(parser, "--addresses", "for a source too, write addresses as numbers")
    _output(parser, "the module; by default PROGRAM with .py, and - is standard output")
    _level(parser)
    _preboot(parser)
    _symbols(parser)
    _flag(parser, "--check", "write nothing; exit 1 with a diff if the module is stale")
    text = "with --check: check git's index; PROGRAM may be a pattern like '*.asm'"
    _flag(parser, "--staged", text)


def _run(parser: Parser) -> None:
    _session(parser)
    _flag(parser, "--interpret", "use the interpreter instead of compiling")
    _level(parser)
    _preboot(parser)
    _flag(parser, "--raw", "pass input to the program byte for byte")
    text = "interpret, and write each instruction with the registers after it"
    _option(parser, "--trace FILE", text, type=_name)
    _flag(parser, "--stats", "afterwards, report the time and what ran in each tier")


def _session(parser: Parser) -> None:
    _runnable(parser)
    _script(parser)
    _plain_input(parser)
    _flag(parser, "--echo", "show the script's lines as they are typed")
    _flag(parser, "--console", "take standard input for a terminal, as in Git Bash")
    _load(parser)
    _symbols(parser)
    _max_stack(parser, MAX_STACK)


def _search(parser: Parser) -> None:
    _runnable(parser)
    text = "the routine to run; by default the machine runs on until it stops"
    _option(parser, "--call ADDRESS_OR_NAME", text)
    _repeated(
        parser, "--set PLACE=VALUE", "a register or a word of memory to set first"
    )
    text = "the register or word to try values in; by default 0..32767"
    _repeated(parser, "--vary PLACE[=FIRST..LAST]", text)
    text = "find the shortest input that is made of this file's lines, instead"
    _option(parser, "--lines FILE", text, type=_name)
    text = "with --lines, the words that tell states apart; by default everything does"
    _repeated(parser, "--state ADDRESS[..LAST]", text)
    _option(parser, "--depth N", "with --lines, the most lines to type", type=_positive)
    text = "with --lines, the most states to visit (default 100000)"
    _option(parser, "--limit STATES", text, type=_positive)
    _option(parser, "--until CONDITION", 'what must hold afterwards, as "r0 == 6"')
    _option(parser, "--prints TEXT", "what the try's output must hold")
    _repeated(parser, "--input FILE", "plain input, which each try reads")
    _flag(parser, "--all", "print every match, and not just the lowest")
    _option(parser, "-j --jobs N", "processes; by default one a core", type=_positive)
    _time_limit(parser, "for one try")
    _preboot(parser)
    _load(parser)
    _script(parser)
    _symbols(parser)
    _max_stack(parser, MAX_STACK // 4)  # a runaway try then stays within 500 MB


def _others(parser: Parser) -> None:
    text = "further programs, each with its own default output"
    parser.add_argument("others", nargs="*", metavar="PROGRAM", help=text)


def _runnable(parser: Parser) -> None:
    _program(parser, f"{PROGRAM}, or a generated module (.py)")


def _load(parser: Parser) -> None:
    _option(parser, "--load FILE", "start from a saved game")


def _max_stack(parser: Parser, default: int) -> None:
    text = "the stack limit (default %(default)s)"
    _option(parser, "--max-stack WORDS", text, type=_positive, default=default)


def _asm(parser: Parser) -> None:
    parser.add_argument("program", metavar="SOURCE", help="assembly, or a word list")
    _others(parser)
    _output(parser, "the binary; by default SOURCE with .bin")
    _flag(parser, "--check", "write nothing; exit 1 if the binary is stale")


def _decompile(parser: Parser) -> None:
    _subject(parser, "the Python file; by default standard output")
    _routine(parser, "only this routine, and all that it can call")
    _input(parser)
    _max_stack(parser, MAX_STACK)
    _time_limit(parser, "for checking the file, on top of the machine's own time")
    _flag(parser, "--check", "write nothing; exit 1 with a diff if the file is stale")


def _strings(parser: Parser) -> None:
    _subject(parser, "the list; by default standard output")


def _disasm(parser: Parser) -> None:
    _subject(parser, "the listing; by default standard output")


def _subject(parser: Parser, output: str) -> None:
    _program(parser)
    _output(parser, output)
    _preboot(parser)
    _load(parser)
    _symbols(parser)


def _routine(parser: Parser, text: str) -> None:
    _option(parser, "--routine ADDRESS_OR_NAME", text)


def _diff(parser: Parser) -> None:
    parser.add_argument("old", metavar="OLD", help=PROGRAM)
    parser.add_argument("new", metavar="NEW")
    _comparison(parser)
    _option(parser, "--html FILE", "write a page to review instead", type=_name)


def _git(parser: Parser) -> None:
    text = "install sets this repository up, and git then calls the other two"
    parser.add_argument("action", choices=("install", "diff", "textconv"), help=text)
    _comparison(parser)


def _comparison(parser: Parser) -> None:
    _preboot(parser)
    _flag(parser, "--python", "compare decompiled Python, rather than assembly")
    _symbols(parser, ", at OLD's addresses")
    text, choices = "by default, colour at a terminal", ("auto", "always", "never")
    parser.add_argument("--color", choices=choices, default="auto", help=text)


def _cfg(parser: Parser) -> None:
    text = ".dot, or .svg or .png through Graphviz; by default standard output"
    _subject(parser, text)
    _routine(parser, "draw its blocks, not the call graph")


def _vmtest(parser: Parser) -> None:
    text = "your VM, after --; a program's path replaces {}, or is appended"
    parser.add_argument("vm", nargs="...", metavar="COMMAND", help=text)
    _fixed_name(parser)
    text = "write the binaries, with their inputs and expected outputs"
    _option(parser, "--export FOLDER", text, type=_name)
    _time_limit(parser, "for one program", default=5.0)


def _fixed_name(parser: Parser) -> None:
    text = "for a VM that opens the file NAME; your own file of that name is left alone"
    _option(parser, "--as NAME", text, type=_name, dest="fixed_name")


def _bench(parser: Parser) -> None:
    _runnable(parser)
    text = "race whole processes, with this VM of yours; the program's path replaces {}"
    _repeated(parser, "--against COMMAND", text)
    _fixed_name(parser)
    _input(parser)
    _flag(parser, "--json", "report as JSON")
    _load(parser)
    _flag(parser, "--preboot", "also measure prebooted code")
    _option(parser, "--runs N", "of each engine (default 7)", type=_positive, default=7)
    _time_limit(parser, "for one run of one engine")


def _profile(parser: Parser) -> None:
    _runnable(parser)
    _output(parser, "the report; by default standard output")
    _flag(parser, "--json", "report as JSON")
    _input(parser)
    _flag(parser, "--show-output", "show what the program prints, before the report")
    _load(parser)
    _symbols(parser)
    _max_stack(parser, MAX_STACK)


def _explore(parser: Parser) -> None:
    _subject(parser, "the page; by default PROGRAM with .html")
    _input(parser)
    _max_stack(parser, MAX_STACK)


def _input(parser: Parser) -> None:
    _script(parser)
    _plain_input(parser)
    _flag(parser, "--raw", "pass the input byte for byte")


def _plain_input(parser: Parser) -> None:
    _repeated(parser, "--input FILE", "plain input, which comes after any script")


def _time_limit(parser: Parser, text: str, default: float = 10.0) -> None:
    text += f" (default {default:g})"
    _option(parser, "--time-limit SECONDS", text, type=_seconds, default=default)


def _flag(parser: Parser, name: str, text: str) -> None:
    parser.add_argument(name, action="store_true", help=text)


def _output(parser: Parser, text: str) -> None:
    _option(parser, "-o --output FILE", text, type=_name)


def _level(parser: Parser) -> None:
    text = "-O0 gives one block to a function; the default is to optimize"
    parser.add_argument(
        "-O", dest="level", type=int, choices=(0, 1), default=1, help=text
    )


def _preboot(parser: Parser) -> None:
    _flag(parser, "--preboot", "first run the program up to where it reads input")


def _symbols(parser: Parser, more: str = "") -> None:
    _repeated(parser, "--symbols FILE", f"names: TOML, a plain list, or a source{more}")


def _script(parser: Parser) -> None:
    text = "type this file's lines first, and obey its ! commands"
    _repeated(parser, "--script FILE", text)


def _program(parser: Parser, text: str = PROGRAM) -> None:
    parser.add_argument("program", metavar="PROGRAM", help=text)


def _option(parser: Parser, usage: str, text: str, **settings: Any) -> None:
    *names, metavar = usage.split()
    parser.add_argument(*names, metavar=metavar, help=text, **settings)


def _repeated(parser: Parser, usage: str, text: str, **settings: Any) -> None:
    text += "; may be repeated"
    _option(parser, usage, text, action="append", default=[], **settings)


def _name(text: str) -> str:
    if not text:  # as an unset shell variable gives
        raise _refusal("the file name is empty")
    return text


def _positive(text: str) -> int:
    if text.isascii() and text.isdigit() and len(text.lstrip("0")) > 18:
        return 1 << 62  # no count ever gets so far
    if number := parse_number(text):
        return number
    raise _refusal(f"{text!r} is not a whole number above 0")


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < 1e6:
            return float(text)
    except ValueError:
        pass
    raise _refusal(f"{text!r} is not a number of seconds")


def _refusal(message: str) -> Exception:
    from argparse import ArgumentTypeError

    return ArgumentTypeError(message)


COMMANDS: tuple[tuple[str, str, Callable[[Parser], None]], ...] = (
    ("compile", "compile a program to a Python module", _compile),
    ("run", "run a program or a generated module", _run),
    ("debug", "run a program under the debugger", _session),
    ("search", "find the values or the input that give a wanted result", _search),
    ("profile", "count the instructions that each routine runs", _profile),
    ("explore", "write a page to explore a program in a browser", _explore),
    ("decompile", "show a program as readable Python", _decompile),
    ("strings", "list a program's text, and who uses it", _strings),
    ("asm", "assemble source into a binary", _asm),
    ("disasm", "list a program as assembly", _disasm),
    ("diff", "show what has changed between two programs", _diff),
    ("git", "make git show binaries as code", _git),
    ("cfg", "draw the call graph, or a routine's blocks", _cfg),
    ("bench", "compare the engines' speed on a program, or your VM's", _bench),
    ("vmtest", "say what is wrong with a VM of your own", _vmtest),
)
