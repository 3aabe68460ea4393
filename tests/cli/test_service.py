"""The deployments of prefect.yaml, on a real Prefect server and worker that this test starts on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest
from receiver import receiver
from workspaces import PLACE, write

import keraunic as api
from keraunic.flows.workspace.folder import WorkspaceFolder


class Patient(httpx.Client):
    """Prefect answers 503 while its database is busy, and expects to be asked again, as its own clients do."""

    def send(self, request, **options):
        for _ in range(5):
            if (response := super().send(request, **options)).status_code != 503:
                break
            time.sleep(1)
        return response.raise_for_status()


def start(server, deployment):
    deployment_id = server.get(f"/deployments/name/{deployment}").json()["id"]
    return server.post(f"/deployments/{deployment_id}/create_flow_run", json={}).json()["id"]


def state_among(server, run_id, types=("COMPLETED", "FAILED", "CRASHED", "CANCELLED")):
    for _ in range(600):
        if (state := server.get(f"/flow_runs/{run_id}").json()["state"])["type"] in types:
            return state
        time.sleep(0.5)
    raise TimeoutError(state)


@contextmanager
def serving(folder, stop):
    """Outside the checkout, so with the package's own deployments. Nothing outlives the signal `stop`."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    command = [sys.executable, "-m", "keraunic", "serve", "--port", str(port)]
    service = subprocess.Popen(
        command, cwd=folder, env=environment | {"PREFECT_WORKER_QUERY_SECONDS": "1"}, stdout=subprocess.PIPE, text=True
    )
    try:
        assert service.stdout.readline().startswith("Serving")
        yield Patient(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60)
        started, listening = psutil.Process(service.pid).children(recursive=True), set()
        for process in started:
            with suppress(psutil.NoSuchProcess):
                listening |= {each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN}
        assert listening == {"127.0.0.1"}
    finally:
        service.send_signal(stop)
        service.communicate(timeout=90)
    assert service.returncode == (-stop if stop == signal.SIGKILL else 0)
    for _ in range(150):
        if not (left := [each for each in started if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]):
            break
        time.sleep(0.1)
    assert not left


@pytest.fixture
def heard():
    with receiver() as server:
        yield server


def test_a_service_that_is_killed_in_mid_run_blocks_no_later_night(tmp_path, heard):
    workspace = WorkspaceFolder.create(
        tmp_path / "w", {**PLACE, "nightly": {"settle_seconds": 0}, "alerts": {"to": [heard.url]}}
    )
    write(workspace.inbox / "a.csv", "2019-06-01T12:00:00.1Z,7,-75,-9")
    with (
        workspace.archive.locked(),
        serving(workspace.folder, signal.SIGKILL) as server,
    ):  # the night waits for the lock
        assert [bool(each["schedules"]) for each in server.post("/deployments/filter").json()] == [True, True]
        cut_off = start(server, "nightly/nightly")
        state_among(server, cut_off, ["RUNNING"])

    with serving(workspace.folder, signal.SIGTERM) as server:
        assert state_among(server, cut_off)["type"] == "CRASHED"
        runs = [start(server, deployment) for deployment in ("nightly/nightly", "recalibrate/monthly")]
        assert [state_among(server, run)["type"] for run in runs] == ["COMPLETED", "COMPLETED"]
        assert {each["key"] for each in server.post("/artifacts/filter").json()} == {
            "keraunic-nightly",
            "keraunic-recalibration",
        }
    status = api.Workspace(workspace.folder).status()
    assert (status.strokes, status.up_to_date) == (1, True)
    assert [title.split(": ")[1] for title, _ in heard.messages] == ["needs attention", "recovered"]
