"""How `synac compile` grows from a quarter of memory full of code to all of it."""

import tempfile
from pathlib import Path

from measuring import SYNAC, cost, table
from shapes import SHAPES, source

import synac
from synac.files.image import to_bytes


def measure(shape: str, words: int, folder: Path) -> tuple[float, float, int]:
    """Seconds, megabytes and lines."""
    assembly, binary, module = (
        folder / f"program.{end}" for end in ("asm", "bin", "py")
    )
    assembly.write_text(source(shape, words))
    binary.write_bytes(to_bytes(synac.read_program(assembly)))
    seconds, peak = cost([*SYNAC, "compile", str(binary), "-o", str(module)])
    return seconds, peak, module.read_text().count("\n")


def main() -> None:
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        for shape in SHAPES:
            small, full = (
                measure(shape, words, Path(folder)) for words in (8192, 32768)
            )
            texts = f"{full[0]:.0f} s", f"{full[1]:.0f} MB", f"{full[2]:,}"
            growth = (
                f"{t} ({b / a:.1f}x)"
                for t, a, b in zip(texts, small, full, strict=True)
            )
            rows.append([shape.replace("_", " "), *growth])
    table(["32768 words of", "time", "memory", "lines"], rows)


if __name__ == "__main__":
    main()
