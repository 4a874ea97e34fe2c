import os
import signal

import psutil
import pytest

from tests.support.instances import ENDLESS, GENERATED, HARD, annealing, on_paper
from tests.support.servers import eventually
from tests.support.stack import SHORT_LEASE, frozen_in_search, frozen_solver, helpers, without_times

SLOW = annealing(25) | {"instance": GENERATED}


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_another_worker_finishes_a_killed_workers_job_with_the_same_plan(unmanned):
    first, api = unmanned.worker(**SHORT_LEASE), unmanned.client
    job_id, _ = frozen_in_search(api, first, **SLOW)
    first.kill()
    unmanned.worker()
    assert without_times(api.result(job_id)) == without_times(api.run(**SLOW))
    assert api.job(job_id)["attempts"] == 2


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_a_killed_worker_leaves_no_highs_and_a_stop_keeps_its_best_plan(unmanned):
    worker, api = unmanned.worker(**SHORT_LEASE), unmanned.client
    job_id = api.submit(**HARD, method={"name": "milp"})
    api.when(job_id, lambda job: job["progress"]["lower_bound"])
    highs = eventually(lambda: helpers(worker, "solver.milp.highs_process"), ignoring=psutil.Error)
    left = highs + helpers(worker, "worker.solver_process")
    worker.kill()
    eventually(lambda: all(map(is_gone, left)))
    saved = api.get(f"/v1/jobs/{job_id}/result").json()["training"]
    api.post(f"/v1/jobs/{job_id}/stop")
    unmanned.worker()
    objective = api.result(job_id)["training"]["objective"]
    assert objective == pytest.approx(saved["objective"])
    assert objective < saved["baseline_objective"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_a_worker_that_is_told_to_leave_while_saving_hands_its_job_back(unmanned):
    worker, api, students = unmanned.worker(), unmanned.client, 40_000
    applications = "student,choice 1\n" + "".join(f"{s},A\n" for s in range(students))
    files = {"schools": "school,capacity\nA,1", "applications": applications}
    job_id = api.submit(kind="match", instance_id=api.send_files(files).json()["id"])
    eventually(lambda: unmanned.sql("SELECT 1 FROM result_assignments LIMIT 1"))
    worker.terminate()
    worker.wait()
    unmanned.worker()
    assert api.result(job_id)["unassigned"] == students - 1
    assert api.job(job_id)["attempts"] == 1
    assert unmanned.sql("SELECT count(DISTINCT student), count(*) FROM result_assignments") == [
        (students, students)
    ]


def freeze(stack, worker):
    """Freeze a worker between two writes: on SQLite, one frozen in a write blocks everyone."""
    with stack.engine().connect() as connection:
        if not stack.postgres:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        os.kill(worker.pid, signal.SIGSTOP)


def test_a_worker_that_wakes_after_its_lease_writes_nothing(unmanned):
    frozen, api = unmanned.worker(**SHORT_LEASE), unmanned.client
    job_id, solver = frozen_in_search(api, frozen, **SLOW)
    freeze(unmanned, frozen)
    solver.resume()  # so that it has a result ready when the worker wakes
    other = unmanned.worker()
    api.result(job_id)
    tables = [f"SELECT * FROM {name}" for name in ("jobs", "parts", "results", "result_plans")]
    before = [unmanned.sql(query) for query in tables]
    os.kill(frozen.pid, signal.SIGCONT)
    eventually(lambda: "part dropped" in frozen.log.read_text())
    assert [unmanned.sql(query) for query in tables] == before
    other.terminate()
    other.wait()
    assert api.run(instance=on_paper(), budget=1)["final"]


@pytest.mark.parametrize("unmanned", ["postgres"], indirect=True)
def test_a_job_that_kills_every_worker_fails_after_three_attempts(unmanned):
    api = unmanned.client
    poison = api.submit(instance=GENERATED, **ENDLESS)
    other = api.submit(instance=on_paper(), budget=1)
    for attempt in (1, 2, 3):
        worker = unmanned.worker(**SHORT_LEASE)
        api.when(poison, lambda job, n=attempt: job["attempts"] >= n)
        worker.kill()
    unmanned.worker()
    job = api.ended(poison)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "3 attempts" in job["error"]["detail"]
    assert job["error"]["code"] == "worker_lost"
    assert "worker died" in api.get(job["links"]["result"]).json()["detail"]
    assert api.result(other)["final"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_a_job_that_exhausts_memory_fails_and_the_others_run(unmanned):
    unmanned.worker(max_memory_mb=650)
    api = unmanned.client
    hungry = api.submit(
        **HARD | {"behavior": {"model": "ieum", "list_limit": 6}, "scenarios": 10_000}
    )
    other = api.submit(instance=on_paper(), budget=1)
    job = api.ended(hungry)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "SEATPLAN_MAX_MEMORY_MB" in job["error"]["detail"]
    assert job["error"]["code"] == "out_of_memory"
    assert api.result(other)["final"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_a_hung_solve_meets_its_hard_deadline_and_a_large_model_gets_advice(unmanned):
    worker, api = unmanned.worker(overrun_seconds=2, max_memory_mb=1000), unmanned.client
    frozen_solver(worker)
    error = api.ended(api.submit(instance=on_paper(), budget=1, time_limit=1))["error"]
    assert (error["code"], "hard deadline" in error["detail"]) == ("deadline_passed", True)
    strategic = {"behavior": {"model": "ceum", "list_limit": 3}, "method": {"name": "milp"}}
    job = api.ended(api.submit(**HARD | strategic | {"scenarios": 200}))
    assert (job["attempts"], "'search'" in job["error"]["detail"]) == (1, True)


def test_sigterm_hands_the_job_back_without_counting(unmanned):
    worker = unmanned.worker(lease_seconds=600)  # so only a hand-back can requeue it
    api = unmanned.client
    job_id = api.submit(instance=GENERATED, **ENDLESS)
    api.searching(job_id)
    worker.terminate()
    assert worker.wait() == 0
    job = api.job(job_id)
    assert (job["status"], job["attempts"]) == ("queued", 0)
    assert unmanned.sql("SELECT status, attempts FROM parts") == [("queued", 0)]


@pytest.mark.parametrize("unmanned", ["postgres"], indirect=True)
def test_parts_spread_over_workers_and_a_dead_one_costs_only_its_own(unmanned):
    doomed, other, api = unmanned.worker(**SHORT_LEASE), unmanned.worker(), unmanned.client
    replicated = annealing(2) | {"instance": GENERATED, "replications": 3}
    _, solver = map(frozen_solver, (doomed, other))
    job_id = api.submit(**replicated)
    eventually(lambda: len(unmanned.sql("SELECT 1 FROM parts WHERE status = 'running'")) == 2)
    doomed.kill()
    solver.resume()
    spread = api.result(job_id)
    attempts = unmanned.sql("SELECT attempts FROM parts WHERE job_id = :id ORDER BY 1", id=job_id)
    assert [count for (count,) in attempts] == [1, 1, 1, 1, 2]  # four searches, and the final part
    assert without_times(spread) == without_times(api.run(**replicated))
