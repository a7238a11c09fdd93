"""Golden files: cases of a few lines of assembly, each with the text that it gives.

    === what the case shows
    step step ...
    the assembly, with " / " between its lines
    ---
    the text

`pytest --refresh` writes the texts anew. Read the diff before you commit it.
"""

from typing import NamedTuple


class Case(NamedTuple):
    title: str
    steps: list[str]
    program: str


def read_cases(text):
    for section in text.split("=== ")[1:]:
        title, steps, *program = section.partition("\n---")[0].strip().split("\n")
        yield Case(title, steps.split(), "\n".join(program))


def check_golden(path, produce, config):
    """`produce` takes a case's assembly and steps."""
    stored, sections = path.read_text(), []
    for title, steps, program in read_cases(stored):
        text = produce(program.replace(" / ", "\n"), steps)
        assert text, title
        sections.append(f"=== {title}\n{' '.join(steps)}\n{program}\n---\n{text}\n")
    assert sections
    if config.getoption("refresh"):
        path.write_text("\n".join(sections))
    else:
        assert "\n".join(sections) == stored
