"""The deployments of prefect.yaml, on a real Prefect server and worker that this test starts on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import yaml
from workspaces import PLACE, simulated_reports, storms

import keraunic as api

DEPLOYMENTS = Path(__file__).parents[2] / "prefect.yaml"


class Patient(httpx.Client):
    """Prefect answers 503 while its database is busy, and expects to be asked again, as its own clients do."""

    def send(self, request, **options):
        for _ in range(5):
            if (response := super().send(request, **options)).status_code != 503:
                break
            time.sleep(1)
        return response.raise_for_status()


def ended_state(server, deployment):
    deployment_id = server.get(f"/deployments/name/{deployment}").json()["id"]
    run_id = server.post(f"/deployments/{deployment_id}/create_flow_run", json={}).json()["id"]
    for _ in range(600):
        state = server.get(f"/flow_runs/{run_id}").json()["state"]
        if state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED"):
            return state
        time.sleep(0.5)
    raise TimeoutError(deployment)


def test_the_deployments_run_on_a_real_server_and_all_stops_cleanly(tmp_path):
    sensors, reports, _ = simulated_reports(tmp_path, storms(strokes=3000))
    workspace = api.Workspace.init(tmp_path / "w", sensors=sensors, **PLACE)
    reports.rename(workspace.folder / "inbox" / reports.name)
    (workspace.folder / "inbox/bad.csv").write_text("Dear colleague,\nthe strokes follow tomorrow.\n")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    command = [sys.executable, "-m", "keraunic", "serve", "-w", workspace.folder, "--port", str(port)]
    service = subprocess.Popen(
        [*command, "--deployments", DEPLOYMENTS],
        env=environment | {"PREFECT_WORKER_QUERY_SECONDS": "1"},
        stdout=subprocess.PIPE,
        text=True,
    )
    started = []
    try:
        assert service.stdout.readline().startswith("Serving")
        server = Patient(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60)
        deployments = server.post("/deployments/filter").json()
        assert len(deployments) == len(yaml.safe_load(DEPLOYMENTS.read_text())["deployments"]) == 2
        assert all(each["schedules"] and each["global_concurrency_limit"]["limit"] == 1 for each in deployments)

        night = ended_state(server, "nightly/nightly")
        assert (night["type"], "bad.csv" in night["message"]) == ("FAILED", True), night
        assert workspace.status().up_to_date
        assert workspace.status().strokes > 500
        assert ended_state(server, "recalibrate/monthly")["type"] == "COMPLETED"
        summaries = {each["key"]: each["data"] for each in server.post("/artifacts/filter").json()}
        assert "Needs attention" in summaries["keraunic-nightly"]
        assert "orrections" in summaries["keraunic-recalibration"]
        assert all(each["empirical_policy"]["retries"] for each in server.post("/task_runs/filter").json())

        started = psutil.Process(service.pid).children(recursive=True)
        listening = set()
        for process in started:
            with suppress(psutil.NoSuchProcess):
                listening |= {each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN}
        assert listening == {"127.0.0.1"}
    finally:
        service.send_signal(signal.SIGTERM)
        service.communicate(timeout=90)
    assert service.returncode == 0
    assert [each for each in psutil.wait_procs(started, timeout=5)[1] if each.status() != psutil.STATUS_ZOMBIE] == []
