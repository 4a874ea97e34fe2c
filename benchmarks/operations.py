"""How quickly the service answers while it is busy or its broker is away."""

import contextlib
import os
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from benchmarks.country import generated_tables
from benchmarks.service import serving, stored, timed
from tests.support.instances import on_paper
from tests.support.servers import Postgres
from tests.support.stack import Stack

_METHODS = ["search", "enumerate", "milp", "asg", "lr", "ls", "sa"]


def measure(options):
    with serving() as api:
        job = {
            "instance_id": stored(api, generated_tables(3000, 60)),
            "behavior": {"list_limit": 3},
            "budget": 150,
            "evaluation_scenarios": 100_000,
        }
        strategic = job | {"behavior": {"model": "ceum", "list_limit": 3}}
        yield from _polls(api, strategic)
        slowest = max((_stop(api, job, name, strategic), name) for name in _METHODS)
        yield "Stop, slowest method", f"{slowest[0]:.1f} s ({slowest[1]})", "3 s"
        yield from _stops_in_a_large_job(api)
        phases = ("preparing", "searching", "evaluating")
        yield (
            "Cancel, slowest phase",
            f"{max(_cancel(api, strategic, p) for p in phases):.1f} s",
            "3 s",
        )
    try:
        yield "POST with Redis frozen or down", f"{_post_without_redis():.2f} s at most", "3 s"
    except pytest.skip.Exception as missing:
        yield "POST with Redis frozen or down", f"skipped: {missing}", "3 s"


def _polls(api, job):
    job_id, files = api.submit(**job), generated_tables(300_000, 6000, nearest=5, ranked=True)
    api.searching(job_id)

    def poll():
        time.sleep(0.02)
        return 1000 * timed(api.job, job_id)[1]

    solving, uploading = [poll() for _ in range(300)], []
    with ThreadPoolExecutor() as pool:
        upload = pool.submit(stored, api, files)
        while not upload.done():
            uploading.append(poll())
        upload.result()
    assert api.job(job_id)["status"] == "running"
    api.post(f"/v1/jobs/{job_id}/cancel")
    for name, times in (("both cores solving", solving), ("and a large upload", uploading)):
        found = f"{np.percentile(times, 95):.0f} ms; slowest {max(times):.0f} ms"
        yield f"Poll, 95th percentile, {name}", found, "100 ms"


def _reach(api, job_id, phase):
    api.when(job_id, lambda job: job["progress"]["phase"] == phase)


def _stop(api, job, method, strategic):
    """Return the seconds from a stop until the evaluation runs."""
    job = job if method in ("milp", "asg", "lr") else strategic
    job_id = api.submit(**job, method={"name": method})
    api.searching(job_id)
    time.sleep(2)
    api.post(f"/v1/jobs/{job_id}/stop")
    _, seconds = timed(_reach, api, job_id, "evaluating")
    api.post(f"/v1/jobs/{job_id}/cancel")
    return seconds


def _stops_in_a_large_job(api):
    tables = generated_tables(20_000, 100)
    job = {"instance_id": stored(api, tables), "budget": 200, "scenarios": 10}
    job |= {"behavior": {"model": "ceum", "list_limit": 3}, "evaluation_scenarios": 100_000}
    for phase in ("preparing", "searching", "evaluating"):
        job_id = api.submit(**job, time_limit=6)
        _reach(api, job_id, phase)
        time.sleep(1)
        started = time.perf_counter()
        api.post(f"/v1/jobs/{job_id}/stop")
        api.when(job_id, lambda job: job["progress"]["phase"] in ("evaluating", "done"))
        evaluating = time.perf_counter() - started
        api.result(job_id)
        found = (
            f"evaluating after {evaluating:.1f} s, done after {time.perf_counter() - started:.1f} s"
        )
        yield f"Stop while {phase}, 2,000,000 options under ceum", found, "3 s"


def _cancel(api, job, phase):
    """Return the seconds from a cancel until the worker has killed the solver."""
    job_id = api.submit(**job, time_limit=8)
    _reach(api, job_id, phase)
    log = api.process.log
    dropped, started = log.read_text().count("part dropped"), time.perf_counter()
    api.post(f"/v1/jobs/{job_id}/cancel")
    while log.read_text().count("part dropped") == dropped:
        time.sleep(0.02)
    return time.perf_counter() - started


def _post_without_redis():
    with (
        contextlib.closing(Postgres()) as postgres,
        tempfile.TemporaryDirectory() as folder,
        Stack(Path(folder), postgres) as stack,
    ):
        api, times = stack.api(), []
        for fault in (signal.SIGSTOP, signal.SIGKILL):
            os.kill(stack.redis.process.pid, fault)
            times += [
                timed(lambda: api.submit(instance=on_paper(), budget=1))[1] for _ in range(10)
            ]
        api.close()
    return max(times)
