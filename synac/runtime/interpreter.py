"""The interpreter: exact for any program, and the fallback for compiled code."""

from __future__ import annotations

from itertools import repeat

from synac.runtime.fault import diagnose
from synac.runtime.opcodes import REGISTERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from synac.runtime.core import Core

RUNNING, WAITING, HALTED = "running", "waiting", "halted"


def interpret(m: Core, steps: int, hand_back: bool = True) -> str:
    """Run from live memory until the machine stops or a compiled block can take over.

    This loop is the speed baseline, which is why it is one function that tests opcodes
    by number. Whatever is wrong with an instruction raises before it has any effect.
    """
    memory, stack, pending, put = m.memory, m.stack, m.input, m.put
    entries, guarded, limit = m.code.entries, m.guarded, m.max_stack
    value = m.operand_values(steps)
    pc = jumped_at = m.pc
    op = 0
    budget = repeat(None, steps)
    unfinished = 1  # instructions taken from the budget that did not run
    try:
        for _ in budget:
            op = memory[pc]
            if op == 2:  # push
                if len(stack) >= limit:
                    raise IndexError
                stack.append(value[memory[pc + 1]])
                pc += 2
            elif op == 3:  # pop
                a = memory[pc + 1]
                if a < 32768 or a > 32775:
                    raise IndexError
                value[a] = stack.pop()
                pc += 2
            elif op > 15:
                if op == 17:  # call
                    target = value[memory[pc + 1]]
                    if len(stack) >= limit:
                        raise IndexError
                    stack.append(pc + 2)
                    jumped_at = pc
                    pc = target
                elif op == 18:  # ret
                    if not stack:
                        return HALTED
                    jumped_at = pc
                    pc = stack.pop()
                elif op == 16:  # wmem
                    a, b = value[memory[pc + 1]], value[memory[pc + 2]]
                    if guarded[a] and memory[a] != b:
                        m.code.invalidate(a)
                        guarded = m.guarded = m.code.guarded
                    memory[a] = b
                    pc += 3
                elif op == 19:  # out
                    put(value[memory[pc + 1]] & 255)
                    pc += 2
                elif op == 21:  # noop
                    pc += 1
                else:  # in
                    a = memory[pc + 1]
                    if op > 21 or a < 32768 or a > 32775:
                        raise IndexError
                    if not pending:
                        return WAITING
                    value[a] = pending.pop()
                    pc += 2
            elif op > 8:
                a = memory[pc + 1]
                if a < 32768:
                    raise IndexError
                b = value[memory[pc + 2]]
                if op == 9:  # add
                    value[a] = (b + value[memory[pc + 3]]) & 32767
                    pc += 4
                elif op > 13:  # not, rmem
                    value[a] = memory[b] if op == 15 else ~b & 32767
                    pc += 3
                else:
                    c = value[memory[pc + 3]]
                    if op > 11:  # and, or
                        value[a] = b & c if op == 12 else b | c
                    else:  # mult, mod
                        value[a] = (b * c) & 32767 if op == 10 else b % c
                    pc += 4
            elif op > 6:  # jt, jf
                jumped_at = pc
                target = value[memory[pc + 2]]
                if value[memory[pc + 1]]:
                    pc = target if op == 7 else pc + 3
                else:
                    pc = pc + 3 if op == 7 else target
            elif op == 6:  # jmp
                jumped_at = pc
                pc = value[memory[pc + 1]]
            elif op:
                a = memory[pc + 1]
                if a < 32768:
                    raise IndexError
                b = value[memory[pc + 2]]
                if op == 1:  # set
                    value[a] = b
                    pc += 3
                elif op == 4:  # eq
                    value[a] = 1 if b == value[memory[pc + 3]] else 0
                    pc += 4
                else:  # gt
                    value[a] = 1 if b > value[memory[pc + 3]] else 0
                    pc += 4
            else:
                return HALTED
            if hand_back and pc in entries:
                break
        unfinished = 0
        return RUNNING
    except (IndexError, ZeroDivisionError):
        raise diagnose(memory, pc) from None
    finally:
        m.set_registers(list(map(value.__getitem__, REGISTERS)))
        m.pc = pc
        if pc > 32767 and op in (6, 7, 8, 17, 18):
            m.wild_jump = jumped_at, pc
        m.executed += steps - budget.__length_hint__() - unfinished
