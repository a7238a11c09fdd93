"""The interpreter again, counting each instruction and reporting calls and returns.

A hook in the runtime's loop would double the cost of each instruction here, or else
slow ordinary runs down. A test holds both loops to the opcode table.
"""

from typing import Any

from synac.runtime.core import Core
from synac.runtime.fault import diagnose
from synac.runtime.interpreter import HALTED, RUNNING, WAITING
from synac.runtime.opcodes import R0, REGISTERS
from synac.tools.profiler.watcher import Watcher

SLICE = 100_000  # instructions between two looks for Ctrl-C
DESTINATIONS = {word: word for word in REGISTERS}  # any other word is a fault


def interpret_counting(m: Core, watcher: Watcher) -> str:
    """Run one slice. Opcodes are tested by number, as in the runtime, for speed."""
    memory, stack, pending, limit = m.memory, m.stack, m.input, m.max_stack
    value: Any = m.operand_values(SLICE)
    tally, last_read = watcher.tally, watcher.tally.printing.last_read
    counts, taken, targets = tally.counts, tally.taken, tally.targets
    is_border = tally.is_border
    pc, weight, step = m.pc, watcher.weight, 0
    watcher.begin(memory, stack, value)
    try:
        for step in range(1, SLICE + 1):
            start = pc
            op = memory[pc]
            if op > 15:
                if op == 17:  # call
                    target = value[word := memory[pc + 1]]
                    if word >= R0:
                        targets[pc].add(target)
                    if len(stack) >= limit:
                        raise IndexError
                    stack.append(pc + 2)
                    counts[pc] += weight
                    pc = watcher.call(target, step)
                    continue
                if op == 18:  # ret
                    if not stack:
                        return HALTED
                    watcher.leave(pc := stack.pop(), step)
                elif op == 16:  # wmem
                    a, b = value[memory[pc + 1]], value[memory[pc + 2]]
                    if memory[a] != b:
                        watcher.note_change(a)
                        memory[a] = b
                    pc += 3
                elif op == 19:  # out
                    m.put(byte := value[word := memory[pc + 1]] & 255)
                    if word >= R0:
                        tally.printing.note(byte)
                    pc += 2
                elif op == 21:  # noop
                    pc += 1
                else:  # in
                    register = DESTINATIONS[memory[pc + 1]]
                    if op > 21:
                        raise IndexError
                    if not pending:
                        return WAITING
                    value[register] = pending.pop()
                    pc += 2
            elif op > 8:
                register, b = DESTINATIONS[memory[pc + 1]], value[memory[pc + 2]]
                if op == 9:  # add
                    value[register] = (b + value[memory[pc + 3]]) & 32767
                    pc += 4
                elif op == 15:  # rmem
                    value[register] = word = memory[b]
                    if word < 256 and memory[pc + 2] >= R0:
                        last_read[word] = b
                    pc += 3
                elif op == 14:  # not
                    value[register] = ~b & 32767
                    pc += 3
                else:
                    c = value[memory[pc + 3]]
                    if op > 11:  # and, or
                        value[register] = b & c if op == 12 else b | c
                    else:  # mult, mod
                        value[register] = (b * c) & 32767 if op == 10 else b % c
                    pc += 4
            elif op > 6:  # jt, jf
                target = value[word := memory[pc + 2]]
                if op == 7 if value[memory[pc + 1]] else op == 8:
                    taken[pc] += weight
                    pc = target
                    if word >= R0:
                        targets[start].add(pc)
                        watcher.arrive(pc, step)
                else:
                    pc += 3
            elif op == 2:  # push
                if len(stack) >= limit:
                    raise IndexError
                stack.append(value[memory[pc + 1]])
                pc += 2
            elif op == 6:  # jmp
                pc = value[word := memory[pc + 1]]
                if word >= R0:
                    targets[start].add(pc)
                    watcher.leave(pc, step)
            elif op:
                register = DESTINATIONS[memory[pc + 1]]
                if op == 3:  # pop
                    value[register] = stack.pop()
                    pc += 2
                elif op == 1:  # set
                    value[register] = value[memory[pc + 2]]
                    pc += 3
                else:  # eq, gt
                    b, c = value[memory[pc + 2]], value[memory[pc + 3]]
                    value[register] = 1 if (b == c if op == 4 else b > c) else 0
                    pc += 4
            else:
                return HALTED
            counts[start] += weight
            if is_border[pc]:
                watcher.arrive(pc, step)
        step += 1
        return RUNNING
    except (LookupError, ZeroDivisionError):
        raise diagnose(memory, pc) from None
    finally:
        m.set_registers(value[R0:])
        m.pc = pc
        watcher.began += weight * (step - 1)
