"""A diff is a patch. These laws hold it to that, on random edits to random programs.

1. From OLD and the printed text alone, a reader can rebuild NEW.
2. Each word that differs is on a marked line.
3. The programs differ exactly when something is shown.
"""

import re

import pytest
from hypothesis import given, note, reject
from hypothesis import strategies as st
from support.commands import write_binary
from support.engines import assemble, labelled
from support.patching import rebuilt

from synac import SynacError
from synac.files.image import padded
from synac.tools.diff.comparing import Comparison
from synac.tools.diff.hunks import CHANGED
from synac.tools.diff.matching import matches
from synac.tools.diff.sides import read_input
from synac.tools.diff.text import diff_text

RANDOM = st.randoms(use_true_random=True)
FORMS = [("bin", "bin"), ("asm", "asm"), ("asm", "py"), ("py", "bin"), ("py", "py")]


def routine(random, number):
    """Each has numbers of its own, which lie beyond the program's addresses."""
    lines = []
    for step in range(random.randint(4, 9)):
        a, b = (f"r{random.randrange(4)}" for _ in range(2))
        literal, other = 5000 + 100 * number + step, random.randrange(6)
        choices = [f"add {a} {b} {literal}", f"mult {a} {b} {literal}", f"out {a}"]
        choices += [f"rmem {a} d{other}", f"wmem d{other} {a}", f"jt {a} .end"]
        lines.append(random.choice(choices + [f"call f{other}"] * (other > number)))
    return [f"f{number}: add r5 r5 {4000 + number}", *lines, ".end: ret"]


def data(random, number):
    rows = [f'.pstring "row {number}"', f".word f{number}, d0", f".space {number + 1}"]
    return [f"d{number}: .word {30000 + number}", *random.sample(rows, number % 3)]


def program(random):
    """Its parts, each of which is a list of lines that starts with a label."""
    return [make(random, n) for make in (routine, data) for n in range(6)]


def source_of(parts):
    main = [f"call f{n}" for n in range(6)] + ["halt"]
    return "\n".join([*main, *(line for part in parts for line in part)])


def edited(random, parts):
    parts = [lines[:] for lines in parts]
    for _ in range(random.randint(0, 4)):
        lines, kind = random.choice(parts), random.choice("ridsmttllx")
        inner = [n for n, line in enumerate(lines) if ":" not in line]
        new = random.choice(
            ["noop", "ret", 'out "hi"', ".word 0", ".word 7, f1", "push 3"]
        )
        labelled = [n for n, line in enumerate(lines) if ":" in line]
        at = random.choice(labelled)
        label, _, rest = lines[at].partition(":")
        if kind == "t":  # insert at a target, before its label or after it
            both = [[new, lines[at]], [f"{label}: {new}", rest]]
            lines[at : at + 1] = random.choice(both)
        elif kind == "x":  # delete what a label stands before
            lines[at] = f"{label}:"
        elif kind == "l":  # move a label
            lines[at] = rest
            others = [n for n in labelled if n != at]
            is_local = label.startswith(".")
            low, high = (
                (max(others) + 1, len(lines))
                if is_local
                else (0, min([*others, len(lines)]))
            )
            lines.insert(random.randint(low, max(low, high)), f"{label}:")
        elif kind == "i" or not inner:
            lines.insert(random.randint(1, len(lines)), new)
        elif kind == "m":
            parts.remove(lines)
            parts.insert(random.randint(0, len(parts)), lines)
        elif kind == "s":
            i, j = random.choice(inner), random.choice(inner)
            lines[i], lines[j] = lines[j], lines[i]
        else:
            at = random.choice(inner)
            lines[at : at + 1] = [new] * (kind == "r")
    return source_of(parts).replace("f3", random.choice(["f3", "renamed"]))


def compared(folder, sources, forms):
    inputs = []
    for name, source, form in zip(("old", "new"), sources, forms, strict=True):
        note(source)
        path = folder / f"{name}.{form}"
        if form == "bin":
            write_binary(path, assemble(source))
        else:
            path.write_text(
                labelled(source, optimize=False) if form == "py" else source
            )
        inputs.append(read_input(str(path)))
    return Comparison(*inputs, preboot=False)


def check_laws(comparison):
    """Gives the marked lines of each side."""
    text = list(diff_text(comparison, ("old", "new"), python=False))
    note("\n".join(text))
    differs = comparison.old.memory != comparison.new.memory
    assert comparison.differs == differs == any(re.match("@@|~", line) for line in text)
    if not differs:
        return [], []
    patch, marked = comparison.patch, ([], [])
    assert rebuilt(comparison.old, text) == comparison.new.memory
    hunks = [h for s in comparison.sections for h in s.hunks if h.kind == CHANGED]
    for side, sign in enumerate("-+"):
        marked[side].extend(
            line for hunk in hunks for line in (hunk.old, hunk.new)[side]
        )
        spans = [edit[side] for edit in patch.edits]
        shown = {word for line in marked[side] for word in line.words}
        assert all(shown.issuperset(span) for span in spans)
        printed = re.findall(rf"(?m)^\{sign} *(\d+): ", "\n".join(text))
        assert printed == [str(line.words.start) for line in marked[side]]
    return marked


@pytest.mark.parametrize("forms", FORMS, ids="-".join)
@pytest.mark.sampled(2)
@given(RANDOM)
def test_insertions_deletions_swaps_and_renames(tmp_path_factory, forms, random):
    parts = program(random)
    sources = source_of(parts), edited(random, parts)
    try:
        assemble(sources[1])
    except SynacError:  # a local label has left its routine
        reject()
    check_laws(compared(tmp_path_factory.mktemp("laws"), sources, forms))


@given(RANDOM)
def test_a_patch_in_place_marks_only_words_that_differ(tmp_path_factory, random):
    old = assemble(source_of(program(random)) + "\n.word 99")
    new = old[:]
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(old) - 5)
        for place in range(at, at + random.randint(1, 4)):
            new[place] = random.choice([0, 6, 18, 21, 32768, random.randrange(300)])
    sources = [f".word {', '.join(map(str, words))}" for words in (old, new)]
    marked = check_laws(compared(tmp_path_factory.mktemp("laws"), sources, FORMS[0]))
    old, new = padded(old), padded(new)
    for line in marked[0] + marked[1]:  # or it lies between two that do
        near = range(max(line.words.start - 3, 0), line.words.stop + 3)
        assert any(old[word] != new[word] for word in near)


@given(RANDOM, st.sampled_from(FORMS[:2]))
def test_each_edit_appears_and_nothing_else_does(tmp_path_factory, random, forms):
    old = program(random)
    new, added = [lines[:] for lines in old], []
    for number in random.sample(range(6), random.randint(1, 3)):
        at, replaced = random.randrange(1, len(old[number]) - 1), random.randint(0, 1)
        added.append(f"or r6 r6 {9000 + number}")
        new[number][at : at + replaced] = added[-1:]
    if random.random() < 0.5:
        new[:6] = random.sample(new[:6], 6)
    sources = source_of(old), source_of(new)
    removed, shown = check_laws(
        compared(tmp_path_factory.mktemp("edits"), sources, forms)
    )
    assert sorted(line.text for line in shown) == sorted(added)
    assert len(removed) <= len(added)


def test_matching_takes_linear_work_on_equal_words():
    class Word(int):
        comparisons = 0
        __hash__ = int.__hash__

        def __eq__(self, other):
            Word.comparisons += 1
            return int(self) == int(other)

    old, new = ([Word(word) for word in (end, *[7] * 4000, end)] for end in (1, 2))
    assert len(matches(old, new)) == 4000 and Word.comparisons < 20_000
