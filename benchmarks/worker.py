"""Times one program in this process, for any Python from 3.9 on. Needs no synac.

Reads a job as JSON on standard input, and prints each contestant's times in seconds.
A module's time covers loading its bytecode, making a machine, and the run.
"""

from __future__ import annotations

import gc
import json
import marshal
import runpy
import sys
import time
from collections.abc import Callable
from typing import Any

Run = Callable[[], Callable[[], bytes]]  # prepares, and returns what is to be timed


def new_machine(bytecode: bytes) -> Any:
    namespace: dict[str, Any] = {"__name__": "program"}
    exec(marshal.loads(bytecode), namespace)
    return namespace["Machine"]()


def contestant(job: dict[str, Any], spec: dict[str, Any]) -> Run:
    words, data = job["words"], job["input"].encode()
    if "yardstick" in spec:
        run = runpy.run_path(spec["yardstick"])["run"]
        return lambda: lambda: run(words, data)
    if "module" not in spec:
        from synac import Interpreter

        return lambda: lambda: Interpreter(words).run(data)
    with open(spec["module"], encoding="utf-8") as file:
        bytecode = marshal.dumps(compile(file.read(), spec["module"], "exec"))
    if "then" not in spec:
        return lambda: lambda: new_machine(bytecode).run(data)

    def second_part() -> Callable[[], bytes]:
        machine = new_machine(bytecode)
        first = machine.run(data)
        machine.registers[7] = spec["r7"]
        return lambda: first + machine.run(spec["then"].encode())

    return second_part


def main() -> None:
    job = json.load(sys.stdin)
    runs = {name: contestant(job, spec) for name, spec in job["contestants"].items()}
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    outputs: dict[str, bytes] = {}
    for _ in range(job["rounds"]):
        for name, prepare in runs.items():
            timed = prepare()
            gc.collect()
            began = time.perf_counter()
            outputs[name] = timed()
            seconds[name].append(time.perf_counter() - began)
    first = next(iter(outputs.values()))  # the baseline's, if there is one
    for name, spec in job["contestants"].items():
        expected = spec.get("output", "").encode("latin-1") or first
        if outputs[name] != expected:
            sys.exit(f"{name} gave the wrong output, so its time means nothing")
    json.dump(seconds, sys.stdout)


if __name__ == "__main__":
    main()
