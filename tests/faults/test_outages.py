import contextlib
import os
import signal
import sqlite3
import time

import psutil
import pytest

from tests.support.instances import ENDLESS, GENERATED, annealing, on_paper
from tests.support.servers import Postgres, eventually
from tests.support.stack import SHORT_LEASE, STACKS, Stack, faults, frozen_in_search

JOB = {"instance": on_paper(), "budget": 1}


def test_a_job_runs_though_its_api_died_and_its_message_is_lost(stack):
    api = stack.api()
    job_id = api.submit(**JOB)
    api.process.kill()
    if stack.redis:
        stack.redis.client.flushall()
    else:
        with sqlite3.connect(stack.folder / "data" / "broker.db") as broker:
            broker.execute("DELETE FROM kombu_message")
    stack.worker()
    assert stack.api().result(job_id)["final"]


def test_celery_delivers_the_wake_up_call(unmanned):
    worker = unmanned.worker()
    unmanned.client.run(**JOB)

    def a_message_came_first():
        """On a busy machine the worker may find the work by itself before any message comes."""
        earlier = len(worker.log.read_text())
        unmanned.client.run(kind="match", instance=on_paper())
        return "overdue" not in worker.log.read_text()[earlier:]

    eventually(a_message_came_first)


def test_jobs_run_while_redis_is_down_or_frozen_and_after_it_is_back(postgres, tmp_path):
    with Stack(tmp_path, postgres) as stack:
        worker, api = stack.worker(), stack.api()
        api.run(**JOB)
        os.kill(stack.redis.process.pid, signal.SIGSTOP)
        assert api.run(**JOB)["final"]
        stack.redis.stop()
        assert api.run(**JOB)["final"]
        assert api.get("/health/ready").is_success
        stack.redis.start()
        assert api.run(**JOB)["final"]
        stack.redis.stop()
        worker.terminate()
        assert worker.wait() == 0


@contextlib.contextmanager
def away(stack):
    if stack.postgres:
        stack.postgres.stop()
        yield
        stack.postgres.start()
    else:
        with stack.engine().connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield


@pytest.fixture
def own_postgres():
    with contextlib.closing(Postgres()) as server:
        yield server


@pytest.mark.parametrize("name", STACKS)
def test_a_running_job_outlasts_the_database(name, request, tmp_path):
    server = request.getfixturevalue("own_postgres") if name == "postgres" else None
    with Stack(tmp_path, server, **SHORT_LEASE) as stack:
        worker, api = stack.worker(), stack.api()
        job_id, solver = frozen_in_search(api, worker, instance=GENERATED, **annealing(25))
        with away(stack):
            solver.resume()
            refused = api.post("/v1/jobs", json=JOB)
            assert faults(refused, 503)
            assert int(refused.headers["retry-after"]) > 0
            assert api.get("/health/live").is_success
            if server:
                assert faults(api.get("/health/ready"), 503)
                assert "seatplan_database_up 0" in api.get("/metrics").text
                eventually(
                    lambda: "Cannot save the job. The database is away" in worker.log.read_text()
                )
                time.sleep(4)  # longer than the lease
        assert api.result(job_id)["final"]
        assert api.job(job_id)["attempts"] == 1


def test_a_frozen_postgres_gets_503_too(own_postgres, tmp_path):
    with Stack(tmp_path, own_postgres) as stack:
        api, main = stack.api(), psutil.Process(own_postgres.pid)
        family = [main, *main.children()]
        try:
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):  # a session may just have ended
                    process.suspend()
            assert faults(api.get("/v1/jobs"), 503)
        finally:
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.resume()
        assert api.get("/v1/jobs").is_success


@pytest.mark.parametrize("ending", ["ctrl-c", "terminate", "kill"])
def test_serve_ends_with_its_worker_and_everything_survives_a_restart(ending, tmp_path):
    with Stack(tmp_path) as stack:
        api = stack.api("serve")
        done = api.submit(instance_id=api.store(on_paper()), budget=1)
        result, plan = api.result(done), api.rows(f"/v1/jobs/{done}/tables/metrics.csv")
        running = api.submit(instance=GENERATED, **ENDLESS)
        api.searching(running)
        family = psutil.Process(api.process.pid).children(recursive=True)
        if ending == "ctrl-c":
            os.killpg(api.process.pid, signal.SIGINT)
        else:
            getattr(api.process, ending)()
        assert api.process.wait() == (-9 if ending == "kill" else 0)
        eventually(lambda: not any(p.is_running() and p.status() != "zombie" for p in family))
        assert "Traceback" not in stack.logs()
        assert stack.sql("SELECT attempts FROM parts WHERE status = 'queued'") == [(0,)]
        if ending != "ctrl-c":
            return
        api = stack.api("serve")
        assert (api.result(done), api.rows(f"/v1/jobs/{done}/tables/metrics.csv")) == (result, plan)
        api.searching(running)
        api.post(f"/v1/jobs/{running}/stop")
        assert api.result(running)["final"]
        assert api.job(running)["attempts"] == 1
