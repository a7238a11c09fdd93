"""Scripts: lines to type, with comments and console commands among them."""

from synac.files.disk import read_bytes, read_text
from synac.runtime.stdio import as_lines, as_utf8, with_hint


def read_scripts(paths: list[str]) -> list[tuple[str, str]]:
    """Return each line that is to be typed, after its place as `file:line`."""
    return [
        (f"{path}:{number}", line.rstrip(" \t"))
        for path in filter(None, paths)
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]


def read_inputs(paths: list[str], raw: bool) -> bytes:
    """Read files of plain input, each as if it were piped."""
    files = [read_bytes(path) for path in paths if path]
    lines = (chunk for file in files for chunk in as_lines(as_utf8([file])))
    return b"".join(files if raw else with_hint(lines))


def inputs_as_script(paths: list[str]) -> list[tuple[str, str]]:
    """Turn files of plain input into the script that types just that."""
    script = []
    for path in paths:
        text = read_inputs([path], raw=False).decode(errors="surrogateescape")
        for number, line in enumerate(text.split("\n")[:-1], 1):
            script.append((f"{path}:{number}", f"!{line}" if line[:1] == "!" else line))
    return script
