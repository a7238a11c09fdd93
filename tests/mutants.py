"""Show that the tests can fail: break each safety condition in turn, and run them.

    python tests/mutants.py [WORD]     only the mutants whose name holds WORD
    python tests/mutants.py --sample   some of them, chosen by the commit, for CI

A mutant in mutants.txt has a name and a file, the text to find after `-`, its
replacement after `+`, and after `!` a test that notices. That test is tried first, and
then all the tests of the mutant's part. Each mutant is made in a copy of the checkout.
The status is 1 if any survives.
"""

import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
OPTIONS = "-xq", "--tb=no", "--all-cases", "--hypothesis-profile=unshrunk"
COMPILER = ["tests/analysis", "tests/optimizer", "tests/runtime"]
COMPILER += ["tests/test_differential.py"]
TOOLS = "decompiler", "debugger", "profiler", "search"
TESTS = {part: [f"tests/{part}"] for part in TOOLS}
TESTS["counting"] = ["tests/optimizer/test_counting.py", *COMPILER]
TESTS["neatening"] = ["tests/codegen/test_readability.py", *COMPILER]
WALKS = "walks", "walking", "promotion", "masks"
TESTS |= {part: ["tests/optimizer/test_walking.py", *COMPILER] for part in WALKS}
SAMPLE_SIZE = 12


def read_mutants():
    """Yield each name, likely killer, file, text to find and replacement."""
    for paragraph in (ROOT / "tests" / "mutants.txt").read_text().strip().split("\n\n"):
        title, old, new, *test = paragraph.split("\n")
        name, path = re.fullmatch(r"(.+) \((\S+)\)", title).groups()
        likely = [f"tests/{each[2:]}" for each in test]
        yield name, likely, Path("synac", path), old[2:], new[2:]


def killer(tests, path, old, new):
    """The first test that fails, or None."""
    with tempfile.TemporaryDirectory() as folder:
        for part in "synac", "templates", "tests", "examples", "benchmarks":
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, path).write_text((ROOT / path).read_text().replace(old, new))
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *OPTIONS, *tests],
            cwd=folder,
            env=os.environ | {"SYNAC_HUNG": "60", "PYTHONPATH": folder},
            capture_output=True,
            text=True,
            check=False,
        )
    assert done.returncode in (0, 1), done.stdout  # or the tests did not run at all
    failure = re.search(r"^FAILED tests/(\S+::\w+)", done.stdout, re.MULTILINE)
    return failure and failure[1]


def chosen(word):
    mutants = list(read_mutants())
    if word != "--sample":
        return [mutant for mutant in mutants if word in mutant[0]]
    commit = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"])
    return random.Random(commit).sample(mutants, SAMPLE_SIZE)


def main():
    survivors = 0
    for name, likely, *change in chosen("".join(sys.argv[1:])):
        test = likely and killer(likely, *change)
        test = test or killer(TESTS.get(name.partition(":")[0], COMPILER), *change)
        survivors += test is None
        print(f"{name}: {test or 'SURVIVED'}", flush=True)
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
