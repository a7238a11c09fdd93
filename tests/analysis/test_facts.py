"""Each analysis by itself. A case's steps name the facts that are shown."""

from pathlib import Path

import pytest
from support.engines import analysis_of
from support.golden import check_golden

from synac.compiler.analysis.framework.traversal import (
    components,
    dominators,
    reverse_postorder,
)

GOLDEN = sorted(Path(__file__).with_name("golden").glob("*.txt"))


def listed(values):
    return " ".join(map(str, sorted(values))) or "-"


def blocks(analysis, program=None):
    for start, block in (program or analysis.program).blocks.items():
        marks = [m for m in ("indirect", "returns", "walks_in") if getattr(block, m)]
        marks += [f"data={block.last.data}"] if block.last.data else []
        onward = listed(block.successors + block.callees)
        yield " ".join([f"{start} ({block.last}) -> {onward}", *marks])


def versions(analysis):
    return blocks(analysis, analysis.versioned.program)


def routines(analysis):
    for entry, (_, own, basis) in analysis.program.routines.items():
        yield f"routine {entry}, {basis.value}: {listed(own)}"


def calls(analysis):
    for caller, callee, basis, is_jump in analysis.call_graph.calls:
        yield f"{caller} {'jumps to' if is_jump else 'calls'} {callee}, {basis.value}"
    yield f"unbounded: {listed(analysis.call_graph.unbounded)}"


def pointers(analysis):
    found = analysis.program.pointers
    for site, guesses in found.targets.items():
        yield f"{site} goes to {listed(f'{k.name.lower()}({n})' for k, n in guesses)}"
    for word, values in found.stored.items():
        yield f"word {word} is given {listed(values)}"
    yield f"buffers: {listed(found.buffers)}"


def summaries(analysis):
    for entry in list(analysis.program.routines)[1:]:
        summary = analysis.summaries[entry]
        if summary.flaw:
            yield f"{entry}: {summary.flaw}"
            continue
        yield f"{entry}, {summary.basis.value}: {summary.inputs} -> {summary.outputs}"
        yield f"  effects: {listed(effect.name.lower() for effect in summary.effects)}"
        for register in summary.outputs:
            yield f"  r{register} is {listed(summary.final.registers[register])}"
        if summary.sees_return:
            words = f"takes {summary.takes}, leaves {summary.leaves}"
            yield f"  {words}, skips {summary.skips}"


def local_pushes(analysis):
    code = analysis.program.instructions
    return (f"{address}: {code[address]}" for address in sorted(analysis.local_pushes))


def dominance(analysis):
    successors = analysis.program.successors
    parents = dominators(reverse_postorder([0], successors), successors)
    yield from (f"{node} is dominated by {parents[node]}" for node in sorted(parents))


def loops(analysis):
    program = analysis.program
    yield from (f"loop {h}: {listed(members)}" for h, members in program.loops.items())
    yield f"components: {[sorted(c) for c in components([0], program.successors)]}"


def startup(analysis):
    found, unpacked = analysis.startup, analysis.unpacked
    yield f"it ends at {found.end.pc}, and has rewritten {listed(found.rewritten)}"
    yield f"unpacked: {listed(unpacked.unpacked_words)}"
    yield f"written: {listed(unpacked.program.written)}"


def texts(analysis):
    return map(repr, analysis.texts)


def messages(analysis):
    for call, message in analysis.messages.by_call.items():
        yield f"{call} {message}"
    yield from (f"{start} builds {text}" for start, text in analysis.messages.built)
    yield f"shortfalls: {listed(analysis.shortfalls)}"


def width(analysis):
    yield "narrow" if analysis.is_narrow else "wide"


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden(path, pytestconfig):
    def produce(program, steps):
        analysis = analysis_of(program)
        return "\n".join(line for step in steps for line in globals()[step](analysis))

    check_golden(path, produce, pytestconfig)
