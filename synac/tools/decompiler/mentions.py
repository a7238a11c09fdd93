"""The names that a function uses, and that the file then has to define."""

from dataclasses import dataclass, field

from synac.compiler.codegen.tree import Assign, Body, expressions, walk
from synac.compiler.ir.expressions import Symbol, parts
from synac.tools.decompiler.readable import Site


class TableName(Symbol):
    pass


class VariableName(Symbol):
    pass


class CallbackName(Symbol):
    """The name of a routine that is used as a value."""


class DispatcherName(Symbol):
    """The name of the function that makes an indirect call."""

    site: Site


@dataclass(frozen=True)
class Mentions:
    tables: dict[int, str] = field(default_factory=dict)  # names, by address
    variables: dict[int, str] = field(default_factory=dict)
    callbacks: set[int] = field(default_factory=set)
    dispatches: dict[str, Site] = field(default_factory=dict)


def mentions_in(body: Body) -> Mentions:
    mentions = Mentions()
    targets = [each.target for each in walk(body) if isinstance(each, Assign)]
    for part in parts(*expressions(body), *targets):
        match part:
            case TableName():
                mentions.tables[int(part)] = part.text
            case VariableName():
                mentions.variables[int(part)] = part.text
            case CallbackName():
                mentions.callbacks.add(int(part))
            case DispatcherName():
                mentions.dispatches[part.text] = part.site
    return mentions
