"""Register promotion: keep a word of memory in a local for the length of a loop.

                                            word = memory[900]
    while True:                             while True:
        memory[900] = memory[900] + 1  ->       word = word + 1
        if ...: break                           if ...: memory[900] = word; break

A word at a literal address is loaded before the loop, and stored on each way out. In
between, only a pointer can tell. So each access through one first tests whether it lies
among those words, and if so has memory brought up to date, and the locals after it. The
ranges drop that test where they show that it cannot hold.

A word that may be code stays in memory, as do all in a loop that calls anything.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from synac.compiler.analysis.framework.traversal import dominated_by, dominators
from synac.compiler.ir.copying import fresh, single_entry
from synac.compiler.ir.expressions import Expr, Var, operations
from synac.compiler.ir.function import (
    Branch,
    Effect,
    End,
    Function,
    Guard,
    Jump,
    Let,
    Node,
    Statement,
    Step,
)
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.optimizer.tidying import tidy_and_reuse
from synac.source import Linked
from synac.text.names import identifier

MAX_WORDS = 8  # each lengthens every way out
HARMLESS = Op.STORE, Op.PUT, Op.PUSH, Op.POP, Op.READ  # of those that act


def promote_words(function: Function) -> None:
    loops = function.loops()
    innermost = [h for h, body in loops.items() if len(body & loops.keys()) == 1]
    chosen = {
        header: words
        for header in innermost
        if not header.has_shortcut
        and (words := _choose(function, header, loops[header]))
    }
    for header, words in chosen.items():
        Promotion(function, header, loops[header], words).rewrite()
    if chosen:
        tidy_and_reuse(function)


def _access(step: Step) -> Apply | None:
    match step:
        case Let(_, Apply(Op.LOAD) as load):
            return load
        case Effect(Op.STORE, args):
            return Op.STORE(*args)
    return None


def _choose(function: Function, header: Node, body: set[Node]) -> list[int]:
    """Return the words that every iteration uses, if promoting them pays."""
    order = function.nodes()
    nodes = [node for node in order if node in body]
    steps = [step for node in nodes for step in node.steps()]
    code: set[Expr] = set()
    for step in steps:
        own = [Apply(step.op, step.args)] if isinstance(step, Effect) else []
        for part in *own, *operations(*step.reads()):
            if part.op in (Op.CHANGES_CODE, Op.GUARDED):
                code.add(part.args[0])
            elif part.op.loads and part != _access(step):
                return []
            elif part.op.acts and part.op not in HARMLESS:
                return []
    accesses = list(filter(None, map(_access, steps)))
    if not any(isinstance(access.args[0], int) for access in accesses):
        return []

    below = dominated_by(dominators(order, Node.successors))
    latches = [below[node][0] for node in nodes if header in node.successors()]
    always = (n for n in nodes if all(latch in below[n] for latch in latches))
    uses = Counter(
        access.args[0]
        for node in always
        for access in filter(None, map(_access, node.body))
        if isinstance(access.args[0], int) and access.args[0] not in code
    ).most_common(MAX_WORDS)
    tests = sum(not isinstance(access.args[0], int) for access in accesses)
    if sum(count for _, count in uses) <= tests:
        return []
    return sorted(word for word, _ in uses)


class Promotion:
    def __init__(
        self, function: Function, header: Node, body: set[Node], words: list[int]
    ) -> None:
        self.body, self.words = body, words
        self.nodes = [node for node in function.nodes() if node in body]
        self.before = single_entry(function, header, body)
        effects = (s for node in self.nodes for s in node.body if isinstance(s, Effect))
        stored = {effect.args[0] for effect in effects if effect.op is Op.STORE}
        self.stored = [word for word in words if word in stored]
        self.locals = [Var(_name(word), header.address) for word in words]
        self.node = self.before  # the one that is being written
        self.values: dict[Expr, Expr] = {}  # of the words, at its end so far

    def rewrite(self) -> None:
        self.before.body += self._loads()
        self._end(self.before.end)
        for node in self.nodes:
            statements, end, node.body = node.body, node.end, []
            self._begin(node)
            for statement in statements:
                self._statement(statement)
            self._end(end)

    def _begin(self, node: Node) -> None:
        params = fresh(self.locals)
        self.node, node.params = node, node.params + params
        self.values = dict(zip(self.words, params, strict=True))

    def _statement(self, step: Statement) -> None:
        match step, _access(step):
            case Let(var), Apply(_, (int(word),)) if word in self.words:
                self.node.body.append(Let(var, self.values[word]))
            case _, Apply(_, (int(word), value)) if word in self.words:
                self.values[word] = value
            case _, Apply(Op.STORE, (Var() | Apply() as pointer, _)):
                slow = [*self._stores(step.address), step]
                self._if_among(self.words, pointer, slow, step)
            case _, Apply(Op.LOAD, (Var() | Apply() as pointer,)) if self.stored:
                self._if_among(self.stored, pointer, [*self._stores(step.address)])
                self.node.body.append(step)
            case Guard(condition, way_out), _ if self.stored:
                leave = Node(step.address, [], [*self._stores(step.address)], way_out)
                rest = Node(step.address, [], [], self.node.end)
                ways = Jump(leave, [], step.address), Jump(rest, [], step.address)
                self.node.end, self.node = Branch(condition, *ways, step.address), rest
            case _:
                self.node.body.append(step)

    def _if_among(
        self,
        words: Sequence[int],
        pointer: Expr,
        slow: list[Statement],
        store: Statement | None = None,
    ) -> None:
        """Take the `slow` way if the pointer lies among the words, and else `store`."""
        address = slow[-1].address
        test = Op.EQ(pointer, words[0])
        if words[1:]:
            test = Op.BOTH(Op.LE(pointer, words[-1]), Op.LE(words[0], pointer))
        rest = Node(address, [], [], self.node.end)
        own: list[Statement] = [replace(store)] if store else []
        fast = Node(address, [], own, Jump(rest, [*self.values.values()], address))
        slow += self._loads() if store else ()
        other = Node(address, [], slow, Jump(rest, [*self.values.values()], address))
        ways = Jump(other, [], address), Jump(fast, [], address)
        self.node.end = Branch(test, *ways, address)
        self._begin(rest)

    def _end(self, end: End) -> None:
        self.node.end = end
        for edge in self.node.edges:
            if edge.node in self.body:
                edge.args = [*edge.args, *self.values.values()]
            elif self.stored:
                stores = [*self._stores(edge.address)]
                onward = Jump(edge.node, edge.args, edge.address)
                edge.node, edge.args = Node(edge.address, [], stores, onward), []

    def _loads(self) -> list[Let]:
        self.values = dict(zip(self.words, loaded := fresh(self.locals), strict=True))
        return [Let(v, Op.LOAD(w)) for w, v in zip(self.words, loaded, strict=True)]

    def _stores(self, address: int) -> Iterator[Statement]:
        for word in self.stored:
            yield Effect(Op.STORE, (word, self.values[word]), address)


def _name(word: int) -> str:
    """Name a word by its label if it has one, so the name survives a move."""
    if isinstance(word, Linked) and word.terms:
        return f"word_{identifier(word.terms[0][0].rpartition('.')[2])}"
    return f"word_{word}"
