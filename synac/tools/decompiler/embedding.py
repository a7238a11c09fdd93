"""The parts of the runtime that a decompiled file holds."""

import ast
from functools import cache

from synac.compiler.codegen.embed import Runtime, embedded

FOLDER = "tools/decompiler/runtime"
OWN = "assumptions streams memory stacks counters".split()  # which the routines use
SHARED = "opcodes fault interpreter endings".split()
LAST = "processor plain replay".split()


def decompiled_runtime(
    stacks: bool = True, counters: bool = True, plain: bool = True
) -> Runtime:
    wanted = {"stacks": stacks or plain, "counters": counters, "plain": plain}
    paths = [f"{FOLDER}/{name}" for name in OWN if wanted.get(name, True)]
    paths += [f"runtime/{name}" for name in SHARED]
    paths += [f"{FOLDER}/{name}" for name in LAST if wanted.get(name, True)]
    return embedded(*paths)


@cache
def runtime_names() -> frozenset[str]:
    """Return the names that the runtime defines, imports or takes as built-ins."""
    imports, sections = decompiled_runtime()
    tree = ast.parse("\n".join([*imports, *(code for _, code in sections)]))
    names: set[str] = set()
    for statement in tree.body:
        nodes = list(ast.walk(statement))
        used = {node.id for node in nodes if isinstance(node, ast.Name)}
        names.update(node.name for node in nodes if isinstance(node, ast.alias))
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.add(statement.name)
            used -= {node.arg for node in nodes if isinstance(node, ast.arg)}
            stored = (n for n in nodes if isinstance(n, ast.Name))
            used -= {n.id for n in stored if isinstance(n.ctx, ast.Store)}
        names |= used
    return frozenset(names)
