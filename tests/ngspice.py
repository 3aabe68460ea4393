"""Runs a circuit in ngspice, as an independent check of the travelling-wave solvers."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest


def transient(elements, nodes, step_s, end_s):
    """Times in seconds, then each node's voltage, at even steps. `elements` are the netlist's lines.

    The test that calls this is skipped where ngspice is not installed.
    """
    if shutil.which("ngspice") is None:
        pytest.skip("needs the circuit simulator ngspice (on Debian: apt-get install ngspice)")
    probes = " ".join(f"v({node})" for node in nodes)
    control = [
        "set wr_singlescale",
        "set numdgt=12",
        f"tran {step_s} {end_s} 0 {step_s}",
        f"wrdata waves.txt {probes}",
        "quit",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "test.cir").write_text("\n".join(["* test", *elements, ".control", *control, ".endc", ".end", ""]))
        run = subprocess.run(
            ["ngspice", "-n", "-b", "test.cir"], cwd=folder, capture_output=True, text=True, timeout=120
        )
        assert (folder / "waves.txt").exists(), run.stdout + run.stderr
        own_s, *voltages = np.loadtxt(folder / "waves.txt", ndmin=2).T
    assert own_s[-1] > end_s - step_s, run.stdout + run.stderr
    times_s = np.arange(0, end_s, step_s)
    return times_s, *(np.interp(times_s, own_s, each) for each in voltages)
