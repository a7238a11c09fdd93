"""What it costs to look at a program: `profile`, `decompile` and `explore`."""

import os
from pathlib import Path

from corpus import FIRST_HALF, SCRIPT
from measuring import HERE, SYNAC, Ratio, Track, table


def run_views(track: Track, game: Path | None) -> None:
    typed = track.folder / "typed.txt"
    work = {path.stem: (path, "4\n") for path in sorted(HERE.glob("programs/*.asm"))}
    if game:
        work["the game's first half"] = game, FIRST_HALF
    rows: list[list[object]] = []
    for name, (path, text) in work.items():
        typed.write_text(text)
        commands = {
            "interpret": [*SYNAC, "run", "--interpret", str(path)],
            "profile": [*SYNAC, "profile", str(path)],
        }
        seconds = track.race_processes(commands, typed)
        rows.append([name, Ratio.of(seconds["profile"], seconds["interpret"])])
    table(["`profile` of", "time against `run --interpret`"], rows)
    if game:
        _run_pages(track, str(game))


def _run_pages(track: Track, game: str) -> None:
    commands = {
        "decompile": [*SYNAC, "decompile", game],
        "`explore`": [*SYNAC, "explore", game, "-o", "page.html"],
        "`profile` of the whole game": [
            *SYNAC,
            "profile",
            game,
            "--script",
            str(SCRIPT),
        ],
    }
    seconds = track.race_processes(commands, Path(os.devnull))
    rows: list[list[object]] = [
        [name, Ratio.of(seconds[name], seconds["decompile"])]
        for name in [*commands][1:]
    ]
    table(["command", "time against `decompile`"], rows)
    size = (track.folder / "page.html").stat().st_size
    took = min(seconds["decompile"])
    print(f"`decompile` took {took:.1f} s, and the page has {size:,} bytes.\n")
