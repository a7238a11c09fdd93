"""Lines of code as HTML, coloured by Pygments, with names and addresses as links."""

from collections.abc import Callable, Container, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

from markupsafe import Markup, escape
from pygments.lexer import Lexer, RegexLexer
from pygments.lexers.python import PythonLexer
from pygments.token import Comment, Keyword, Name, Number, String, Text

Linker = Callable[[str], str | None]  # from a name or a number to a fragment
CLASSES = {Comment: "c", Keyword: "k", String: "s", Number: "m", Name.Function: "f"}


class AssemblyLexer(RegexLexer):
    tokens = {  # noqa: RUF012
        "root": [
            (r"^[a-z]+\b", Keyword),
            (r'"(\\.|[^"\\])*"', String),
            (r"\d+\b", Number),
            (r"'(\\.|[^'\\])*'", String),
            (r"[\w.]+", Name),
            (r";.*", Comment),
            (r"\s+|.", Text),
        ]
    }


PYTHON, ASSEMBLY = PythonLexer(), AssemblyLexer()


def coloured(line: str, lexer: Lexer, link: Linker | None = None) -> Markup:
    """Colour one line.

    No token of generated code spans lines, so it can be read alone.
    """
    code = line.lstrip(" ")
    parts = [" " * (len(line) - len(code))]
    for (style, fragment), run in groupby(_linked(code, lexer, link), lambda t: t[:2]):
        text = "".join(text for _, _, text in run)
        if fragment:
            parts.append(f'<a href="#{escape(fragment)}">{escape(text)}</a>')
        else:
            parts.append(_span(style, text))
    return Markup("".join(parts))


def marked(line: str, lexer: Lexer, changed: Container[int]) -> Markup:
    """Colour a line, and put a mark on the characters at the `changed` indices."""
    code = line.lstrip(" ")
    parts = [" " * (indent := len(line) - len(code))]
    styles = [style for style, text in _tokens(code, lexer) for _ in text]
    for is_marked, stretch in groupby(range(indent, len(line)), changed.__contains__):
        runs = groupby(stretch, lambda index: styles[index - indent])
        html = "".join(_span(s, "".join(line[i] for i in run)) for s, run in runs)
        parts.append(f"<mark>{html}</mark>" if is_marked else html)
    return Markup("".join(parts))


def _span(style: str, text: str) -> str:
    safe = str(escape(text))
    return f'<span class="{style}">{safe}</span>' if style else safe


def coloured_lines(text: str, lexer: Lexer) -> Markup:
    return Markup("\n".join(_unlinked(line, lexer) for line in text.splitlines()))


_unlinked = lru_cache(maxsize=10_000)(coloured)


def _linked(
    code: str, lexer: Lexer, link: Linker | None
) -> Iterator[tuple[str, str | None, str]]:
    for style, text in _tokens(code, lexer):
        is_linked = style in ("", "f") or (style == "m" and lexer is ASSEMBLY)
        yield style, link(text) if link and is_linked else None, text


@lru_cache(maxsize=10_000)
def _tokens(code: str, lexer: Lexer) -> list[tuple[str, str]]:
    return [
        (_style(kind), text) for _, kind, text in lexer.get_tokens_unprocessed(code)
    ]


@lru_cache
def _style(kind: Any) -> str:
    return next((style for each, style in CLASSES.items() if kind in each), "")
