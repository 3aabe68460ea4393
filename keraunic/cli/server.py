"""A Prefect server, work pool, deployments and worker on this machine's loopback, started and stopped together."""

import os
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from keraunic.flows.prefect_defaults import DEFAULTS
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.progress import progress

HOST, WORK_POOL = "127.0.0.1", "keraunic"
START_LIMIT_S, STOP_LIMIT_S = 240, 15


class _Stopped(Exception):
    """A signal asked the service to stop."""


def serve(workspace: WorkspaceFolder, deployments: Path, port: int, announce: Callable[[str], None]) -> None:
    """Runs until SIGINT, SIGTERM or SIGHUP. `announce` is told the server's address once all is up."""
    if not deployments.is_file():
        raise InputError(f"{deployments} does not exist. Name Keraunic's prefect.yaml with --deployments.")
    _check_free(port)
    address, home = f"http://{HOST}:{port}", workspace.folder / ".prefect"
    home.mkdir(exist_ok=True)
    ours = {"PREFECT_API_URL": f"{address}/api", "KERAUNIC_WORKSPACE": str(workspace.folder)}
    prefect = _Prefect({**DEFAULTS, "PREFECT_HOME": str(home), **os.environ, **ours}, home, threading.Event())
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: prefect.stop.set())

    with suppress(_Stopped), ExitStack() as running:
        with progress("Starting the Prefect server"):
            server = running.enter_context(prefect.started("server", "start", "--host", HOST, "--port", str(port)))
            prefect.wait_until(lambda: _answers(f"{address}/api/health"), [server], START_LIMIT_S)
        with progress("Registering the deployments"):
            prefect.run("work-pool", "create", WORK_POOL, "--type", "process", "--overwrite")
            prefect.run("deploy", "--all", "--prefect-file", str(deployments.resolve()))
        worker = running.enter_context(prefect.started("worker", "start", "--pool", WORK_POOL))
        announce(address)
        prefect.wait_until(lambda: False, [server, worker], float("inf"))


@dataclass(frozen=True)
class _Prefect:
    """Prefect's own commands, with their output in one log."""

    environment: dict[str, str]
    home: Path
    stop: threading.Event

    @property
    def log(self) -> Path:
        return self.home / "service.log"

    @contextmanager
    def started(self, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
        """In a process group of its own, so that whatever it starts ends with it."""
        with self.log.open("ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "prefect", "--no-prompt", *arguments],
                env=self.environment,
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            yield process
        finally:
            # A worker takes the first signal as a request to finish its runs. A killed run loses nothing.
            for number in (signal.SIGTERM, signal.SIGTERM, signal.SIGKILL):
                with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, number)
                    process.wait(STOP_LIMIT_S / 2)

    def run(self, *arguments: str) -> None:
        with self.started(*arguments) as process:
            self.wait_until(lambda: process.poll() is not None, [], START_LIMIT_S)
            if process.returncode:
                raise ChildProcessError(f"`prefect {arguments[0]}` failed. See {self.log}")

    def wait_until(self, done: Callable[[], bool], needed: list[subprocess.Popen[bytes]], limit_s: float) -> None:
        waited_s = 0.0
        while not done():
            if self.stop.wait(0.25):
                raise _Stopped
            if any(process.poll() is not None for process in needed):
                raise ChildProcessError(f"The Prefect server or worker ended by itself. See {self.log}")
            if (waited_s := waited_s + 0.25) > limit_s:
                raise TimeoutError(f"Prefect did not start in {limit_s} s. See {self.log}")


def _check_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None


def _answers(url: str) -> bool:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with suppress(OSError), direct.open(url, timeout=2):
        return True
    return False
