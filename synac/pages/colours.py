"""Lines of code as HTML, coloured by Pygments, with names and addresses as links."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

from markupsafe import Markup, escape
from pygments.lexer import Lexer, RegexLexer
from pygments.lexers.python import PythonLexer
from pygments.token import Comment, Keyword, Name, Number, String, Text

Linker = Callable[[str], str | None]  # from a name or a number to a fragment
CLASSES = {Comment: "c", Keyword: "k", String: "s", Number: "m", Name.Function: "f"}
LINK = Markup('<a href="#{}">{}</a>')
SPAN = Markup('<span class="{}">{}</span>')


class AssemblyLexer(RegexLexer):
    tokens = {  # noqa: RUF012
        "root": [
            (r"^[a-z]+\b", Keyword),
            (r'"(\\.|[^"\\])*"', String),
            (r"\d+\b", Number),
            (r"\w+", Name),
            (r";.*", Comment),
            (r"\s+|.", Text),
        ]
    }


PYTHON, ASSEMBLY = PythonLexer(), AssemblyLexer()


def coloured(line: str, lexer: Lexer, link: Linker | None = None) -> Markup:
    """No token of generated code spans lines, so each line can be read alone."""
    code = line.lstrip(" ")
    html = _plain(code, lexer) if link is None else _html(code, lexer, link)
    return Markup(" " * (len(line) - len(code))) + html


@lru_cache(maxsize=10_000)
def _plain(code: str, lexer: Lexer) -> Markup:
    return _html(code, lexer, lambda _: None)


def _html(code: str, lexer: Lexer, link: Linker) -> Markup:
    parts = []
    for (style, fragment), run in groupby(_tokens(code, lexer, link), lambda t: t[:2]):
        text = "".join(text for _, _, text in run)
        if fragment:
            parts.append(LINK.format(fragment, text))
        else:
            parts.append(SPAN.format(style, text) if style else escape(text))
    return Markup().join(parts)


def _tokens(
    code: str, lexer: Lexer, link: Linker
) -> Iterator[tuple[str, str | None, str]]:
    for _, kind, text in lexer.get_tokens_unprocessed(code):
        style = _style(kind)
        is_linked = style in ("", "f") or (style == "m" and lexer is ASSEMBLY)
        yield style, link(text) if is_linked else None, text


@lru_cache
def _style(kind: Any) -> str:
    return next((style for each, style in CLASSES.items() if kind in each), "")
