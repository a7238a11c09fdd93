"""The runtime's source, made ready to stand inside a generated module."""

import ast
from functools import cache
from importlib import resources
from typing import NamedTuple

FILES = (
    "opcodes",
    "fault",
    "codemap",
    "core",
    "interpreter",
    "memo",
    "machine",
    "stdio",
)


class Runtime(NamedTuple):
    imports: list[str]
    sections: list[tuple[str, str]]  # each file's summary, and its code


@cache
def runtime(memoized: bool) -> Runtime:
    imports: set[str] = set()
    sections = []
    for name in FILES:
        if name == "memo" and not memoized:
            continue
        source = (
            resources.files("synac.runtime").joinpath(f"{name}.py").read_text("utf-8")
        )
        tree = ast.parse(source)
        # Each file opens with its docstring, its imports and those for type checking.
        header = 1
        for statement in tree.body[1:]:
            text = ast.unparse(statement)
            if not text.startswith(
                ("import ", "from ", "TYPE_CHECKING", "if TYPE_CHECKING")
            ):
                break
            header = statement.end_lineno or header
            if isinstance(statement, ast.Import | ast.ImportFrom):
                if not text.startswith(("from synac", "from __future__")):
                    imports.add(text)
        code = "\n".join(source.splitlines()[header:]).strip()
        sections.append((ast.get_docstring(tree) or "", code))
    return Runtime(sorted(imports, key=lambda line: (line[0] == "f", line)), sections)
