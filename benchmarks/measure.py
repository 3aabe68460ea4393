"""Timing and reporting, shared by the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

# A process inherits its parent's peak memory, so the one measured is started from this small one.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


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
    command = [sys.executable, *map(str, arguments)]
    ended = subprocess.run([sys.executable, "-c", _WATCHER, *command], capture_output=True, text=True)
    if ended.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{ended.stderr}")
    wall_s, peak = map(float, ended.stdout.split())
    return Cost(wall_s, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def show(what: str, value: float, unit: str, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """One line of the results, with its target if it has one."""
    target = ""
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"  {what:<66} {value:>10.4g} {unit:<6} {target}", flush=True)
