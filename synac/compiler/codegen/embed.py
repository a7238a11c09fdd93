"""The runtime's source, made ready to stand inside a generated module."""

import ast
import re
import zlib
from collections.abc import Container, Iterable, Iterator
from functools import cache
from importlib import resources
from itertools import accumulate
from typing import NamedTuple

FILES = (
    "opcodes",
    "fault",
    "codemap",
    "core",
    "interpreter",
    "counting",
    "walking",
    "calls",
    "memo",
    "trial",
    "jit",
    "traces",
    "units",
    "recording",
    "dispatch",
    "machine",
    "image",
    "endings",
    "stdio",
    "keyboard",
    "play",
)
OPTIONAL = ("counting", "walking", "calls", "memo", "trial")
# Files that only a function imports, each with all the others that it needs.
DEFERRED = {"recording": ("traces", "units", "recording"), "keyboard": ("keyboard",)}
LATE_IMPORT = re.compile(r"(?m)^( +)from synac\.runtime\.(\w+) import .*\n\n")
HEADER = re.compile(
    r'(?s:"""(.*?)""")\n(?:(?:import |from |(?:if )?TYPE_CH|[ )]).*\n|\n)*'
)
TYPED = ("Fault", "Register", "BaseMachine")  # what a solver's type checker has to see


class Runtime(NamedTuple):
    imports: list[str]
    sections: list[tuple[str, str]]  # each file's summary, and its code


def runtime(needed: Container[str], defers: bool) -> Runtime:
    """Return the runtime of a compiled module, with the optional files that it needs.

    If it `defers`, what few runs need stands there as text, for Python to compile when
    one does. That spares every start of a script, and costs a cached module instead.
    """

    def load(match: re.Match[str]) -> str:
        files = ", ".join(f'"{name}"' for name in DEFERRED[match[2]])
        return f"{match[1]}load_deferred({files})\n" if defers else ""

    names = [name for name in FILES if name in needed or name not in OPTIONAL]
    imports, parts = embedded(*(f"runtime/{name}" for name in names))
    sections = []
    for name, (summary, code) in zip(names, parts, strict=True):
        if defers and any(name in files for files in DEFERRED.values()):
            code = f"DEFERRED[\"{name}\"] = r'''\n{code}\n'''"
        sections.append((summary, LATE_IMPORT.sub(load, code)))
    return Runtime(imports, sections)


@cache
def runtime_id() -> str:
    """Return a checksum that changes whenever the runtime does."""
    text = "".join(_source(f"runtime/{name}") for name in FILES)
    return f"{zlib.crc32(text.encode()):08x}"


def _source(path: str) -> str:
    return resources.files("synac").joinpath(f"{path}.py").read_text("utf-8")


@cache
def embedded(*paths: str) -> Runtime:
    """Return these files of synac, ready to embed.

    All that they import must be among them.
    """
    imports: set[str] = set()
    sections = []
    for path in paths:
        source = _source(path)
        # Each file opens with its docstring, its imports and those for type checking.
        header = HEADER.match(source)
        assert header, path
        for line in re.findall(r"(?m)^(?:import|from) .*", header[0]):
            if not line.startswith(("from synac", "from __future__")):
                imports.add(line)
        code = _without_annotations(source[header.end() :].strip())
        sections.append((header[1].strip(), code))
    return Runtime(sorted(imports, key=lambda line: (line[0] == "f", line)), sections)


def _without_annotations(code: str) -> str:
    """Remove the annotations, which slow down every start, but for the public ones.

    Any of those that Python 3.9 could not evaluate is quoted, since to import
    `__future__` costs a millisecond.
    """
    starts = [0, *accumulate(map(len, code.splitlines(keepends=True)))]

    def end(node: ast.expr) -> int:
        return starts[(node.end_lineno or 0) - 1] + (node.end_col_offset or 0)

    def edits() -> Iterator[tuple[int, int, str]]:
        tree = ast.parse(code)
        private = list(_statements(_private(tree)))
        for statement in set(_statements(tree.body)).difference(private):
            for hint in _annotations(statement):
                if re.search(r"\||\b(?!None)[A-Z]", text := ast.unparse(hint)):
                    yield end(hint) - len(text), end(hint), f'"{text}"'
        for node in private:
            match node:
                case ast.FunctionDef(args=arguments, returns=ast.expr() as returns):
                    for argument in ast.walk(arguments):
                        if isinstance(argument, ast.arg):
                            argument.annotation = None
                    first = code.index("(", starts[node.lineno - 1])
                    bare = ast.unparse(arguments).replace("'", '"')
                    yield first, end(returns), f"({bare})"
                case ast.AnnAssign(value=None):
                    yield starts[node.lineno - 1], starts[node.lineno], ""
                case ast.AnnAssign():
                    yield end(node.target), end(node.annotation), ""

    for first, last, text in sorted(edits(), reverse=True):
        code = code[:first] + text + code[last:]
    return re.sub(r"\n{3,}(?= )", "\n\n", code)


def _statements(body: Iterable[ast.stmt]) -> Iterator[ast.stmt]:
    """Yield these statements and all within them.

    Walking expressions too would be slow.
    """
    for statement in body:
        yield statement
        for part in "body", "orelse", "finalbody", "handlers":
            yield from _statements(getattr(statement, part, ()))


def _annotations(statement: ast.stmt) -> Iterator[ast.expr]:
    if isinstance(statement, ast.AnnAssign):
        yield statement.annotation
    elif isinstance(statement, ast.FunctionDef):
        arguments = (a for a in ast.walk(statement.args) if isinstance(a, ast.arg))
        yield from filter(None, [*(a.annotation for a in arguments), statement.returns])


def _private(tree: ast.Module) -> Iterator[ast.stmt]:
    for statement in tree.body:
        if not (isinstance(statement, ast.ClassDef) and statement.name in TYPED):
            yield statement
            continue
        for member in statement.body:
            name = member.target if isinstance(member, ast.AnnAssign) else member
            text = getattr(name, "name", getattr(name, "id", ""))
            if re.fullmatch("_[^_].*|__.etstate__", text):
                yield member
