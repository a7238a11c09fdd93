"""Show that the tests can fail: break each safety condition in turn, and run them.

    python tests/mutants.py [WORD]     only the mutants whose name holds WORD
    python tests/mutants.py --sample   a few that are quick to kill, for CI

Each mutant is made in a copy of the checkout. The status is 1 if any survives.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROFILE = "--hypothesis-profile=unshrunk"
COMPILER = ["tests/optimizer", "tests/runtime", "tests/test_differential.py"]
TOOLS = "decompiler", "debugger", "profiler", "search"
TESTS = {part: [f"tests/{part}"] for part in TOOLS}
TESTS["counting"] = ["tests/optimizer/test_counting.py", *COMPILER]
TESTS["neatening"] = ["tests/codegen/test_readability.py", *COMPILER]
WALKS = "walks", "walking", "promotion", "masks"
TESTS |= {part: ["tests/optimizer/test_walking.py", *COMPILER] for part in WALKS}
# One for each of several parts, with the test that has to notice it.
SAMPLE = {
    "summaries: a register that is only moved is no input": (
        "analysis/test_facts.py::test_golden"
    ),
    "counting: a counter may wrap": (
        "optimizer/test_counting.py::test_random_loops_and_recursions_are_exact"
    ),
    "dead: a pop or an in whose value is unused is dropped": (
        "optimizer/test_passes.py::test_golden"
    ),
}


def read_mutants():
    """From mutants.txt: a name and a file, the text to find, and its replacement."""
    for paragraph in (ROOT / "tests" / "mutants.txt").read_text().strip().split("\n\n"):
        title, old, new = paragraph.split("\n")
        name, path = re.fullmatch(r"(.+) \((\S+)\)", title).groups()
        yield name, Path("synac", path), old[2:], new[2:]


def killer(tests, path, old, new):
    """The first test that fails, or None."""
    with tempfile.TemporaryDirectory() as folder:
        for part in "synac", "templates", "tests", "examples", "benchmarks":
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, path).write_text((ROOT / path).read_text().replace(old, new))
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-xq", "--tb=no", PROFILE, *tests],
            cwd=folder,
            env=os.environ | {"SYNAC_HUNG": "60", "PYTHONPATH": folder},
            capture_output=True,
            text=True,
            check=False,
        )
    assert done.returncode in (0, 1), done.stdout  # or the tests did not run at all
    failure = re.search(r"^FAILED \S+::(\w+)", done.stdout, re.MULTILINE)
    return failure and failure[1]


def chosen_tests(name, word):
    if word == "--sample":
        return [f"tests/{SAMPLE[name]}"] if name in SAMPLE else []
    return TESTS.get(name.partition(":")[0], COMPILER) if word in name else []


def main():
    survivors = 0
    for name, *change in read_mutants():
        if tests := chosen_tests(name, "".join(sys.argv[1:])):
            test = killer(tests, *change)
            survivors += test is None
            print(f"{name}: {test or 'SURVIVED'}", flush=True)
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
