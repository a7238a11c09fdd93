"""The Jinja templates."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape


@cache
def _environment() -> Environment:
    # A wheel carries the templates inside the package. A checkout has them beside it.
    package = Path(__file__).parents[1]
    folder = package / "templates"
    return Environment(
        loader=FileSystemLoader(
            folder if folder.is_dir() else package.parent / "templates"
        ),
        autoescape=select_autoescape(["html.j2"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)
