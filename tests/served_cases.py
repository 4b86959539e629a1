"""Start `orsaflow serve`, and ask its API."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from orsaflow.operations.server import free_port
from orsaflow.store.home import Store
from orsaflow.store.runs import all_runs

from command_cases import environment, eventually


@dataclass
class Served:
    process: subprocess.Popen
    study: Path
    home: Path
    url: str
    printed: str

    def api(self, path, body=None, method=None):
        method = method or ("GET" if body is None else "POST")

        def ask():
            """The server answers 503 while its SQLite file is busy, and Prefect's own client asks again too."""
            answer = httpx.request(method, f"{self.url}/api/{path}", json=body, timeout=90, trust_env=False)
            return answer.status_code != 503 and answer

        answer = eventually(ask)
        return answer.raise_for_status().json() if answer.content else None

    @property
    def deployment(self):
        return self.api("deployments/name/orsaflow/quarterly")

    def launch(self, scheduled=None, **parameters):
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": scheduled} if scheduled else {}}
        body = {"parameters": parameters, "state": state}
        return self.api(f"deployments/{self.deployment['id']}/create_flow_run", body)["id"]

    def ended(self, flow_run, attempts=1):
        """The flow run's final state, and the store's record of that attempt."""

        def final():
            run = self.api(f"flow_runs/{flow_run}")
            done = run["state_type"] in ("COMPLETED", "FAILED", "CRASHED")
            return done and (run["run_count"] >= attempts or run["state_type"] == "CRASHED") and run["state"]

        state = eventually(final)
        return state, self.record(flow_run)

    def record(self, flow_run):
        return next((run for run in reversed(all_runs(Store.at(self.home))) if run.flow_run == flow_run), None)

    def of_run(self, kind, flow_run):
        """In the order that the UI asks for."""
        return self.api(f"{kind}/filter", {"flow_runs": {"id": {"any_": [flow_run]}}, "sort": "ID_DESC"})

    def of_logs(self, flow_run):
        return self.api("logs/filter", {"logs": {"flow_run_id": {"any_": [flow_run]}}})


@contextmanager
def serving(study, home, *more, python=sys.executable, **variables):
    port = free_port()
    command = [python, "-P", "-m", "orsaflow", "serve", study, "--home", home, "--port", str(port), *more]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment(**variables), cwd=study.parent
    ) as process:
        try:
            printed = process.stdout.readline() + process.stdout.readline()
            assert printed, "serve did not start"
            yield Served(process, study, home, f"http://127.0.0.1:{port}", printed)
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(90)
