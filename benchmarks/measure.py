"""Timing and reporting, shared by the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak_gb: float


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best wall time of `work`. Call it once beforehand if it has kernels to compile."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*arguments: object) -> Cost:
    """Wall time and peak resident memory of a new Python process, its start-up included."""
    os.sync()  # or it would pay for what the one before left unwritten
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        complaints = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed:\n{complaints}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def show(what: str, value: float, unit: str, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """One line of the results, with its target if it has one."""
    target = ""
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"  {what:<66} {value:>10.4g} {unit:<6} {target}", flush=True)
