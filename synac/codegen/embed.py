"""The runtime's source, made ready to stand inside a generated module."""

import ast
import re
from collections.abc import Iterator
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
    "calls",
    "memo",
    "traces",
    "jit",
    "dispatch",
    "machine",
    "endings",
    "stdio",
    "play",
)
TYPED = ("Fault", "Register", "BaseMachine")  # what a solver's type checker has to see


class Runtime(NamedTuple):
    imports: list[str]
    sections: list[tuple[str, str]]  # each file's summary, and its code


def runtime(counting: bool, calls: bool, memo: bool) -> Runtime:
    """That of a compiled module."""
    wanted = {"counting": counting, "calls": calls, "memo": memo}
    return embedded(*(f"runtime/{name}" for name in FILES if wanted.get(name, True)))


@cache
def embedded(*paths: str) -> Runtime:
    """These files of synac, which have to be given with all that they import."""
    imports: set[str] = set()
    sections = []
    for path in paths:
        source = resources.files("synac").joinpath(f"{path}.py").read_text("utf-8")
        tree = ast.parse(source)
        # Each file opens with its docstring, its imports and those for type checking.
        header = 1
        for statement in tree.body[1:]:
            text = ast.unparse(statement)
            if not re.match("import |from |(if )?TYPE_CHECKING", text):
                break
            header = statement.end_lineno or header
            if isinstance(statement, ast.Import | ast.ImportFrom):
                if not text.startswith(("from synac", "from __future__")):
                    imports.add(text)
        code = _without_annotations("\n".join(source.splitlines()[header:]).strip())
        sections.append((ast.get_docstring(tree) or "", code))
    return Runtime(sorted(imports, key=lambda line: (line[0] == "f", line)), sections)


def _without_annotations(code: str) -> str:
    """They slow down every start, so only those of the public interface stay."""
    starts = [0, *accumulate(map(len, code.splitlines(keepends=True)))]

    def end(node: ast.expr) -> int:
        return starts[(node.end_lineno or 0) - 1] + (node.end_col_offset or 0)

    def edits() -> Iterator[tuple[int, int, str]]:
        for node in (n for part in _private(ast.parse(code)) for n in ast.walk(part)):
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
