"""Words at fixed addresses, and turning those that one routine owns into locals.

    store(15, a); ...; b = load(15)     ->     word_15 = a; ...; b = word_15

A word is *private* if no pointer is thought to reach it. That is assumed, and the file
checks it. If one routine alone uses such a word, and no value from before its own
writes is live, then nothing can tell that the word is not in memory.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from itertools import takewhile

from synac.compiler.analysis.framework.traversal import component_numbers
from synac.compiler.analysis.instructions import Opcode
from synac.compiler.ir.expressions import Expr, Var, args_of, parts
from synac.compiler.ir.function import Effect, Guard, Jump, Let, Node, Step
from synac.compiler.ir.liveness import demands, live_values, sources_in
from synac.compiler.ir.operations import Apply, Op
from synac.compiler.ir.origins import NO_ADDRESSES, Addresses
from synac.tools.decompiler.dataflow import callees_of, site_of
from synac.tools.decompiler.outlines import Outlines
from synac.tools.decompiler.readable import Lifted

MAX_REACH = 64  # words of data past a pointer that it is taken to reach
MAX_EFFORT = 200_000  # nodes times words in one routine, which keeps the time linear


def accessed(step: Step) -> Expr | None:
    """Return the address that a step loads from or stores to."""
    match step:
        case Let(_, Apply(Op.LOAD, (address,))) | Effect(Op.STORE, (address, _)):
            return address
    return None


class Variables:
    def __init__(self, routines: Mapping[int, Lifted], outlines: Outlines) -> None:
        self.routines, self.outlines = routines, outlines
        self.analysis = outlines.analysis
        self.program = program = outlines.program
        self.users: dict[int, set[int]] = defaultdict(set)  # of each word
        self.stores: dict[int, set[int]] = {entry: set() for entry in routines}
        self.has_pointers = False
        for entry, routine in routines.items():
            for step in routine.function.steps():
                if isinstance(address := accessed(step), int):
                    self.users[address].add(entry)
                    if isinstance(step, Effect):
                        self.stores[entry].add(address)
                self.has_pointers |= isinstance(address, Var)
        self.private = self.users.keys() - program.covered - {*self._reached()}
        callees = {e: [c.entry for c in callees_of(r)] for e, r in routines.items()}
        self._recursion = component_numbers(routines, callees.__getitem__)

    def may_reenter(self, routine: Lifted, call: tuple[Expr, ...]) -> bool:
        """Return whether a call that a routine makes may lead to that routine again."""
        own = self._recursion[routine.outline.entry]
        callees = site_of(routine, call).callees
        return any(self._recursion[callee.entry] == own for callee in callees)

    def _reached(self) -> Iterator[int]:
        if not self.has_pointers:
            return
        program = self.program
        texts = {
            w for each in self.analysis.texts for w in range(each.address, each.end)
        }
        data = (w for w in range(len(program.memory)) if w not in program.covered)
        pointers = {program.memory[word] for word in data if word not in texts}
        for routine in self.routines.values():
            for step in routine.function.steps():
                values = () if isinstance(step, Guard) else step.reads()
                if isinstance(step, Let) and args_of(step.value, Op.INVOKE):
                    values = args_of(step.value, Op.INVOKE)[2:]
                elif isinstance(accessed(step), int):
                    values = values[1:]
                pointers.update(
                    part for part in parts(*values) if isinstance(part, int)
                )
        sums = (i for i in program.instructions.values() if i.opcode is Opcode.ADD)
        pointers.update(word for instruction in sums for word in instruction.sources)
        for word in self.users:
            below = range(word, max(word - MAX_REACH, 0), -1)
            for near in below, range(word, word + MAX_REACH):
                bases = takewhile(lambda base: base not in program.covered, near)
                if not pointers.isdisjoint(bases):
                    yield word

    def localize(self, routine: Lifted, name: Callable[[int], str]) -> set[int]:
        """Give the words made locals: only it uses them, and it writes them first."""
        entry, function = routine.outline.entry, routine.function
        code = self.program.instructions_in(routine.outline.blocks)
        loads = {accessed(step) for step in function.steps() if isinstance(step, Let)}
        read = loads | {i.operands[1] for i in code if i.opcode is Opcode.RMEM}
        own = {w for w in self.stores[entry] & self.private if self.users[w] == {entry}}
        # The interpreter finishes an open routine, and finds its words in memory.
        is_open = not routine.outline.blocks.isdisjoint(self.analysis.leads.open)
        if routine.outline.flaw or is_open or not own & read:
            return set()
        contents = Contents(routine, own & read, self)
        words = set(contents.words)
        while stale := contents.read_before_written(words):
            words -= stale
        contents.promote(sorted(words), name)
        return words


class Contents:
    """What some of a routine's own words hold throughout it, in the manner of SSA."""

    def __init__(self, routine: Lifted, words: Set[int], known: Variables) -> None:
        self.function = function = routine.function
        incoming = function.incoming()
        is_small = len(words) * len(incoming) <= MAX_EFFORT
        self.words = words = words if is_small else set()
        self.params: dict[Node, dict[int, Var]] = {}
        self.args: dict[Jump, dict[int, Expr]] = {}
        self.sources = sources_in(incoming)
        self.unknown = {word: Var("unknown") for word in words}  # left by another call
        for node, edges in incoming.items():
            held = dict[int, Expr](
                self.args[edges[0]] if len(edges) == 1 else self.unknown
            )
            if edges[1:]:
                self.params[node] = {word: Var("", node.address) for word in words}
                held.update(self.params[node])
            for step in node.body:
                word = accessed(step)
                if isinstance(step, Let):
                    if isinstance(word, int) and word in words:
                        self.sources[step.var] = [held[word]]
                    elif call := args_of(step.value, Op.INVOKE):
                        held.update(
                            self.unknown if known.may_reenter(routine, call) else {}
                        )
                elif isinstance(word, int) and word in words:
                    held[word] = step.reads()[1]
            self.args.update(dict.fromkeys(node.edges, held))
        for edge, held in self.args.items():
            for word, param in self.params.get(edge.node, {}).items():
                self.sources[param].append(held[word])

    def read_before_written(self, words: Set[int]) -> set[int]:
        """Return the words that cannot be locals, since an old value is read."""
        steps = self.function.steps()
        kept = (s for s in steps if isinstance(s, Let) or accessed(s) not in words)
        demanded = (value for step in kept for value in demands(step))
        live: set[Var] = live_values(demanded, self.sources)
        return {word for word in words if self.unknown[word] in live}

    def promote(self, words: list[int], name: Callable[[int], str]) -> None:
        named, promoted = set[Expr](), set(words)
        stores: dict[Node, dict[int, Addresses]] = {}  # the last of each word
        for node in self.function.nodes():
            old, node.body = node.body, []
            stored = {} if node in self.params else dict(stores.get(node, {}))
            for step in old:
                if not (isinstance(word := accessed(step), int) and word in promoted):
                    node.body.append(step)
                elif isinstance(step, Let):
                    step.var.origin = step.origin.holding(
                        stored.get(word, NO_ADDRESSES)
                    )
                    node.body.append(Let(step.var, self.sources[step.var][0]))
                elif isinstance(value := step.reads()[1], Var):
                    value.origin = value.origin.holding(step.origin.instructions)
                    value.name = value.name if value in named else name(word)
                    named.add(value)
                    stored.pop(word, None)
                else:
                    stored[word] = step.origin.instructions
            for word in words if node in self.params else ():
                self.params[node][word].name = name(word)
                node.params.append(self.params[node][word])
            for edge in node.edges:
                stores[edge.node] = stored
                if edge.node in self.params:
                    edge.args += [self.args[edge][word] for word in words]
                    for word, instructions in stored.items():
                        edge.fold(self.params[edge.node][word], instructions)
        self.function.substitute(dict.fromkeys(self.unknown.values(), 0))
