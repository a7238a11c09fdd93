"""Put a result straight into the machine when its only use is to be written back.

    r2 = pop(); r1 = pop(); exit(r2, r1)     ->     set(2, pop()); set(1, pop()); exit()

This is no faster, but it saves lines, and it gives `restore.py` its runs. The register
changes early, so nothing later may read its old value, and each later exit has to be
one that would have written the same.
"""

from collections import Counter

from synac.compiler.ir.expressions import Expr, Var, operations, variables
from synac.compiler.ir.function import Effect, Exit, Function, Guard, Let, Node, Via
from synac.compiler.ir.operations import Op


def write_back_early(function: Function) -> None:
    if function.routine:
        return
    uses = Counter(variables(*function.reads()))
    for node in function.nodes():
        if isinstance(node.end, Exit):
            _write_back(node, node.end, uses)


def _write_back(node: Node, way_out: Exit, uses: Counter[Var]) -> None:
    destinations = {value: register for register, value in way_out.registers.items()}
    read_later: set[Expr] = {*operations(*way_out.reads())}
    exits = [way_out]  # those that come after the statement in hand
    for index in reversed(range(len(node.body))):
        statement = node.body[index]
        if isinstance(statement, Guard) and statement.exit.via is not Via.FAULT:
            exits.append(statement.exit)
        if isinstance(statement, Let) and statement.var in destinations:
            var, register = statement.var, destinations[statement.var]
            # An exit that does not write it counts on the machine's old value.
            everywhere = all(each.registers.get(register) is var for each in exits)
            needed = uses[var] > len(exits) or Op.REGISTER(register) in read_later
            if everywhere and not needed:
                args = register, statement.value
                node.body[index] = Effect(Op.SET, args, var.address)
                for each in exits:
                    del each.registers[register]
        read_later.update(operations(*statement.reads()))
