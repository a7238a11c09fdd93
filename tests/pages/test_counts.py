"""What a page says of each line, against a trace of the decompiled code."""

import ast
from collections import Counter

from hypothesis import assume, given, note
from hypothesis import strategies as st
from support.decompiled import played
from support.engines import analysis_of, assemble
from support.examples import share_of_examples
from support.model import Model
from support.ordinary import Ordinary

import synac
from synac.compiler.pipeline import Module
from synac.symbols import Symbols
from synac.tools.console.headless import HeadlessConsole
from synac.tools.decompiler.view import view_of
from synac.tools.pages.explore import Page, Run
from synac.tools.profiler.profile import record

DATA = bytes(range(3, 250, 7)) * 9


def page_of(program, data=DATA):
    words = assemble(program.replace(" / ", "\n"))
    console = HeadlessConsole(synac.Interpreter(words), dict)
    profile = record(console, Symbols(), lambda: console.play([], False, iter([data])))
    run = Run(profile, bytes(console.output))
    return Page(view_of(analysis_of(words), Symbols()), Module([], ()), run)


class Counting(ast.NodeTransformer):
    """Has each statement count its runs, and a loop the times that it tests."""

    def visit(self, node):
        node = self.generic_visit(node)
        if not isinstance(node, ast.stmt):
            return node
        count = ast.parse(f"RUNS[{node.lineno}] += 1").body[0]
        if isinstance(node, ast.FunctionDef):
            node.body.insert(0, count)
            return node
        if isinstance(node, ast.While):
            node.test = ast.parse(f"noted({node.lineno}) or 0").body[0].value, node.test
            node.test = ast.BoolOp(ast.Or(), list(node.test))
            return node
        if isinstance(node, ast.For):
            line = ast.Constant(node.lineno)
            node.iter = ast.Call(ast.Name("stepped", ast.Load()), [line, node.iter], [])
            return node
        return [count, node]


def traced(source, data):
    """How often each line runs, or None if the file had to replay."""
    runs = Counter()

    def stepped(line, values):
        runs[line] += 1
        for value in values:
            yield value
            runs[line] += 1

    tree = ast.parse(source)
    for index, node in enumerate(tree.body):
        if getattr(node, "name", "").startswith("routine_"):
            tree.body[index] = Counting().visit(node)
    code = compile(ast.fix_missing_locations(tree), "decompiled", "exec")
    names = {"RUNS": runs, "stepped": stepped, "noted": lambda n: runs.update([n])}
    _, errors = played(lambda: exec(code, names | {"__name__": "__main__"}), data)
    return None if errors else runs


def check_counts(program):
    """Give the numbers of lines that have a count, and of all statements."""
    page = page_of(program)
    source = synac.decompile(assemble(program))
    if "def memoized_" in source or (runs := traced(source, DATA)) is None:
        return 0, 0
    counted = statements = 0
    for routine in page.routines.values():
        text = "".join(f"{line}\n" for _, line in routine.lines)
        first = source[: source.index(text)].count("\n") + 1
        for number, row in enumerate(routine.python(), first):
            line = routine.lines[number - first][1]
            if row.heat.text:
                assert row.heat.text == f"{runs[number]:,}", (routine.name, line, text)
            elif row.heat.style == "idle":
                assert not runs[number], (routine.name, line, text)
            statements += number in runs
            counted += number in runs and bool(row.heat.text)
    return counted, statements


@share_of_examples(1 / 2)
@given(st.randoms(use_true_random=True))
def test_a_line_s_count_is_how_often_it_runs(random):
    note(program := Ordinary(random).program())
    assume(Model(assemble(program)).run(DATA, 20_000)[1] == "halt")
    counted, statements = check_counts(program)
    assert counted or not statements


def test_code_that_an_idle_routine_shares_has_its_counts():
    program = (
        "in r0 / jmp b / set r0 66 / b: out r0 / in r1 / add r0 r0 r1 / out r0 / halt"
    )
    counted, statements = check_counts(program.replace(" / ", "\n"))
    assert counted == statements > 0


def test_what_follows_a_loop_of_no_trips_is_not_idle():
    program = "in r2 / and r2 r2 0x100 / l: jf r2 e / out 65 / add r2 r2 -1 / jmp l"
    program += " / e: in r0 / jf r0 z / in r2 / z: out r2 / halt"
    assert check_counts(program.replace(" / ", "\n"))[0]


def lines_of(page, entry):
    routine = page.routines[entry]
    texts = (text.strip() for _, text in routine.lines)
    rows = zip(texts, routine.python(), strict=True)
    return [
        (t, [str(routine.code[a]) for a in r.addresses], r.heat.text) for t, r in rows
    ]


def test_each_return_has_its_own_instructions_and_count():
    main = "a: in r0 / call f / out r0 / jmp a / f: push r1 / set r2 5 / set r3 6"
    rest = "l: out r2 / add r2 r2 r3 / gt r1 r2 r0 / jf r1 l / gt r1 r0 8 / jt r1 b"
    rest += " / set r0 70 / jmp e / b: set r0 80 / e: pop r1 / ret"
    lines = lines_of(page_of(f"{main} / {rest}", b"\1\2\11"), 8)
    assert ("if r0 > 8:", ["gt r1 r0 8", "jt r1 41"], "3") in lines
    assert ("return 70", ["set r0 70", "ret"], "2") in lines
    assert ("return 80", ["set r0 80", "ret"], "1") in lines


def test_a_word_lists_each_access_even_one_that_was_merged_away():
    loop = "a: rmem r0 w / out r0 / rmem r1 w / out r1 / in r0 / wmem w r0 / jmp a"
    uses = page_of(f"{loop} / w: .word 300").places.by_address[17].uses
    assert [use.address for use in uses["Read by"]] == ["0", "5"]
    assert [use.address for use in uses["Written by"]] == ["12"]


def test_a_text_counts_as_printed_only_if_its_own_words_were():
    show = "set r0 b / l: rmem r1 r0 / jf r1 e / out r1 / add r0 r0 1 / jmp l"
    peek = "e: set r0 a / m: rmem r1 r0 / add r0 r0 1 / jt r1 m / halt"
    data = 'a: .string "leave", 0 / b: .string "do not leave", 0'
    page = page_of(f"{show} / {peek} / {data}")
    unseen = {found.text: page.is_unseen(found) for found in page.texts}
    assert unseen == {b"leave": True, b"do not leave": False}
