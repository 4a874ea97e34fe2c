"""The real service as processes, on either stack, and a client of it."""

import contextlib
import csv
import io
import json
import os
import signal
import subprocess
import sys
import time
import uuid
from importlib.metadata import packages_distributions
from pathlib import Path

import httpx
import psutil
import sqlalchemy as sa
from packaging.utils import canonicalize_name

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from tests.support.servers import Redis, eventually, free_port

SEATPLAN = str(Path(sys.executable).with_name("seatplan"))
STACKS = ["sqlite", "postgres"]
# For workers that a test kills or freezes. Others could lose so short a lease on a busy machine.
SHORT_LEASE = {"lease_seconds": 3}


def _modules_of_developers():
    pins = (Path(__file__).parents[2] / "requirements.txt").read_text().splitlines()
    for_users = {"seatplan", *(pin.partition("==")[0] for pin in pins)}
    return [
        module
        for module, owners in packages_distributions().items()
        if for_users.isdisjoint(map(canonicalize_name, owners))
    ]


CLEAN_ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith("SEATPLAN_") or name == "SEATPLAN_CACHE_DIR"
} | {
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONPATH": str(Path(__file__).with_name("as_installed")),
    "HIDDEN_MODULES": " ".join(_modules_of_developers()),
}


class Api(httpx.Client):
    def __init__(self, port, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        url = f"http://127.0.0.1:{port}"
        limits = httpx.Limits(keepalive_expiry=1)  # well before the server closes an idle one
        super().__init__(base_url=url, headers=headers, timeout=120, trust_env=False, limits=limits)

    def wait_until_ready(self):
        eventually(lambda: self.get("/health/ready").is_success, ignoring=httpx.TransportError)

    def send_files(self, files, settings=None, path="/v1/instances"):
        parts = {field: (f"{field}.csv", content) for field, content in files.items()}
        return self.post(path, files=parts, data={"settings": json.dumps(settings or {})})

    def store(self, instance):
        response = self.post("/v1/instances", json=instance)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def submit(self, **job):
        response = self.post("/v1/jobs", json=job)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").json()

    def when(self, job_id, condition):
        return eventually(lambda: condition(job := self.job(job_id)) and job)

    def searching(self, job_id):
        return self.when(job_id, lambda job: job["progress"]["best_objective"] is not None)

    def ended(self, job_id):
        if (job := self.job(job_id))["finished_at"]:  # release 1.0.0 knows no `wait`
            return job
        path = f"/v1/jobs/{job_id}?wait=30"
        return eventually(lambda: (job := self.get(path).json())["finished_at"] and job)

    def result(self, job_id):
        job = self.ended(job_id)
        assert job["status"] == "succeeded", job["error"]
        return self.get(job["links"]["result"]).json()

    def run(self, **job):
        return self.result(self.submit(**job))

    def rows(self, path):
        text = self.get(path).raise_for_status().content.decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline="")))


class Stack:
    """Given a PostgreSQL server it uses that and Redis, and no process shares a folder."""

    def __init__(self, folder, postgres=None, migrated=True, **settings):
        self.folder, self.postgres, self.redis, self.processes = folder, postgres, None, []
        self.settings = {"data_dir": folder / "data", **settings}
        if postgres:
            self.redis = Redis()
            urls = {"database_url": postgres.new_database(), "broker_url": self.redis.url}
            self.settings = urls | settings
            if migrated:
                schema.migrate(database := Database(Settings(**urls).database))
                database.engine.dispose()

    def start(self, *command, prefix=(), **settings):
        variables = {f"SEATPLAN_{k.upper()}": str(v) for k, v in (self.settings | settings).items()}
        home = self.folder / f"process-{uuid.uuid4().hex}"
        home.mkdir()
        with (home / "log").open("w") as log:
            process = subprocess.Popen(
                [*prefix, SEATPLAN, *map(str, command)],
                env=CLEAN_ENVIRONMENT | variables,
                cwd=home,
                stderr=log,
                start_new_session=True,
            )
        process.log = home / "log"
        self.processes.append(process)
        return process

    def api(self, command="api", **settings):
        port = free_port()
        keys = str((self.settings | settings).get("api_keys", ""))
        client = Api(port, keys.split(",")[0])
        client.process = self.start(command, "--port", port, **settings)
        client.wait_until_ready()
        return client

    def worker(self, **settings):
        return self.start("worker", **settings)

    def engine(self):
        known = {k: v for k, v in self.settings.items() if k in ("database_url", "data_dir")}
        return sa.create_engine(Settings(**known).database, poolclass=sa.NullPool)

    def sql(self, query, **values):
        with self.engine().connect() as connection:
            return connection.execute(sa.text(query), values).all()

    def logs(self):
        return "".join(process.log.read_text() for process in self.processes)

    def __enter__(self):
        return self

    def end_processes(self, spared=0):
        while len(self.processes) > spared:
            process = self.processes.pop()
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def __exit__(self, *error):
        self.end_processes()
        if self.redis:
            self.redis.stop()


def helpers(worker, module):
    family = psutil.Process(worker.pid).children(recursive=True)
    return [each for each in family if module in each.cmdline()]


def frozen_solver(worker):
    """Freeze a worker's solver once it is ready. The worker still claims a part, and holds it."""
    eventually(lambda: "worker ready" in worker.log.read_text())
    (solver,) = helpers(worker, "worker.solver_process")
    solver.suspend()
    return solver


def run_in_bursts(solver, until):
    """Leave a frozen solver frozen, so that no job ends while the test waits for the processor."""

    def burst():
        solver.resume()
        time.sleep(0.03)
        solver.suspend()
        return until()

    eventually(burst)


def frozen_in_search(api, worker, **job):
    """Return a new job's id, and its solver, frozen soon after it reported a first plan."""
    solver, job_id = frozen_solver(worker), api.submit(**job)
    run_in_bursts(solver, until=lambda: api.job(job_id)["progress"]["best_objective"] is not None)
    return job_id, solver


def faults(response, status=422):
    """Return the faults of a problem document."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["errors"]


def without_times(document):
    if isinstance(document, dict):
        return {key: without_times(value) for key, value in document.items() if key != "seconds"}
    return [without_times(each) for each in document] if isinstance(document, list) else document
