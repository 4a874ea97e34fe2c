import uuid
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from app.cli.generate import generated_instance
from tests.support.instances import ENDLESS, GENERATED, HARD, QUICK, on_paper
from tests.support.servers import eventually
from tests.support.stack import SHORT_LEASE, Stack, faults


def test_best_so_far_and_then_stop(api):
    job_id = api.submit(instance=GENERATED, **ENDLESS)
    api.searching(job_id)
    early = api.get(f"/v1/jobs/{job_id}/result").json()
    assert (early["final"], early["evaluation"], len(early["plan"])) == (False, None, 6)
    assert faults(api.get(f"/v1/jobs/{job_id}/plan.csv"), 409)
    assert faults(api.delete(f"/v1/jobs/{job_id}"), 409)
    assert api.post(f"/v1/jobs/{job_id}/stop").status_code == 202
    result = api.result(job_id)
    assert (result["final"], result["training"]["stop_reason"]) == (True, "stopped_by_user")
    assert result["training"]["objective"] <= early["training"]["objective"]
    assert result["evaluation"]["scenarios"] == 40
    assert faults(api.post(f"/v1/jobs/{job_id}/cancel"), 409)
    assert api.run(instance=on_paper(), budget=1)["training"]["stop_reason"] == "optimal"


@pytest.mark.parametrize(
    "method",
    [
        {"method": {"name": "milp"}},
        {
            "method": {
                "name": "lr",
                "patience": 10**6,
                "halve_after": 10**6,
                "max_iterations": 10**6,
            }
        },
        {"method": {"name": "ls"}, "certify": True},
    ],
)
def test_bounds_show_in_progress_and_a_stop_ends_highs(embedded, method):
    job_id = embedded.submit(**HARD, **method)
    job = embedded.when(job_id, lambda job: job["progress"]["lower_bound"])
    embedded.post(f"/v1/jobs/{job_id}/stop")
    training = embedded.result(job_id)["training"]
    assert training["stop_reason"] == "stopped_by_user"
    assert job["progress"]["lower_bound"] <= training["lower_bound"] < training["objective"]
    assert training["gap"] == pytest.approx(1 - training["lower_bound"] / training["objective"])
    family = psutil.Process(embedded.process.pid).children(recursive=True)
    assert not any("solver.milp.highs_process" in each.cmdline() for each in family)


def test_the_time_limit_ends_an_exact_method_that_needs_hours(embedded):
    result = embedded.run(**HARD, method={"name": "milp"}, time_limit=4)
    assert result["training"]["stop_reason"] == "time_limit"
    assert any("time limit" in warning for warning in result["warnings"])


@pytest.mark.parametrize("kind", [{"kind": "study"}, {"kind": "sweep", "budgets": [2, 4]}])
def test_a_stop_ends_every_search_of_a_job(api, kind):
    job = {k: v for k, v in (ENDLESS | kind).items() if k != "budget" or "budgets" not in kind}
    job_id = api.submit(instance=GENERATED, **job)
    api.searching(job_id)
    assert api.get(f"/v1/jobs/{job_id}/result").json()["final"] is False
    api.post(f"/v1/jobs/{job_id}/stop")
    assert any("was stopped" in warning for warning in api.result(job_id)["warnings"])


def test_a_stop_cuts_the_making_of_scenarios_short(embedded):
    many = {"scenarios": 3000, "evaluation_scenarios": 2}
    job_id = embedded.submit(instance=generated_instance(2000, 20, 1), **QUICK | many)
    embedded.post(f"/v1/jobs/{job_id}/stop")
    result = embedded.result(job_id)
    assert (result["training"]["scenarios"] < 3000, result["evaluation"]["scenarios"]) == (True, 2)


def test_a_stop_cuts_a_long_evaluation_short(embedded):
    job = QUICK | {"evaluation_scenarios": 100_000}
    job_id = embedded.submit(instance=generated_instance(500, 10, 1), **job)
    embedded.when(job_id, lambda job: job["progress"]["phase"] == "evaluating")
    embedded.post(f"/v1/jobs/{job_id}/stop")
    result = embedded.result(job_id)
    assert 8 <= result["evaluation"]["scenarios"] < 100_000
    assert "evaluation_stopped" in result["warning_codes"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_a_stop_after_a_killed_worker_keeps_a_plan_that_spent_the_whole_budget(unmanned):
    api, worker = unmanned.client, unmanned.worker(**SHORT_LEASE)
    job = {"budget": 30, "method": {"name": "search", "effort": 1000}, "evaluation_scenarios": 4}
    job_id = api.submit(instance=generated_instance(300, 20, 1), behavior={"list_limit": 2}, **job)
    saved = eventually(
        lambda: (r := api.get(f"/v1/jobs/{job_id}/result").json()).get("spent") == 30 and r
    )
    worker.kill()
    api.post(f"/v1/jobs/{job_id}/stop")
    unmanned.worker()
    training = api.result(job_id)["training"]
    assert training["objective"] <= saved["training"]["objective"] + 1e-9
    assert training["stop_reason"] == "stopped_by_user"


def test_cancel_frees_the_worker_and_a_queued_job_never_starts(api):
    instance_id = api.store(GENERATED)
    running = api.submit(instance_id=instance_id, **ENDLESS)
    api.searching(running)
    waiting = api.submit(instance_id=instance_id, **ENDLESS)
    assert faults(api.get(f"/v1/jobs/{waiting}/result"), 409)
    assert faults(api.delete(f"/v1/instances/{instance_id}"), 409)
    for job_id in (waiting, running, running):
        assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    assert api.run(instance_id=instance_id, **QUICK)["final"]
    assert (api.job(running)["status"], api.job(waiting)["attempts"]) == ("cancelled", 0)
    assert faults(api.get(f"/v1/jobs/{running}/result"), 409)


def test_an_idempotency_key_gives_one_job_under_concurrent_repeats(api):
    headers, job = {"Idempotency-Key": uuid.uuid4().hex}, {"instance": on_paper(), "budget": 1}
    count = "SELECT count(*) FROM instances"
    (before,) = api.stack.sql(count)[0]
    with ThreadPoolExecutor(8) as pool:
        answers = list(
            pool.map(lambda _: api.post("/v1/jobs", json=job, headers=headers), range(16))
        )
    answers.append(api.post("/v1/jobs", json=dict(reversed(job.items())), headers=headers))
    assert len({(each.status_code, each.json()["id"]) for each in answers}) == 1
    assert api.stack.sql(count) == [(before + 1,)]
    other = api.post("/v1/jobs", json=job | {"budget": 2}, headers=headers)
    assert faults(other)[0]["parameter"] == "Idempotency-Key"


def test_lists_are_paged_newest_first(api):
    instance_ids = [api.store(on_paper()) for _ in range(3)]
    ids = [api.submit(kind="match", instance_id=instance_ids[0]) for _ in range(5)]
    api.ended(ids[-1])
    query, pages = {"instance_id": instance_ids[0], "status": "succeeded", "limit": 2}, []
    while query.get("cursor", "first"):
        page = api.get("/v1/jobs", params=query).json()
        pages.append([job["id"] for job in page["items"]])
        query["cursor"] = page["next_cursor"]
    assert pages == [ids[:2:-1], ids[2:0:-1], ids[:1]]
    first = api.get("/v1/instances?limit=2").json()
    second = api.get(f"/v1/instances?limit=1&cursor={first['next_cursor']}").json()
    assert [each["id"] for each in first["items"] + second["items"]] == instance_ids[::-1]


def secret_instance():
    instance = on_paper()
    instance["students"][0]["id"] = "child-of-secret"
    return instance


def test_deleting_removes_student_records_and_logs_never_hold_them(unmanned):
    stack, api = unmanned, unmanned.client
    stack.worker()
    instance_id = api.store(secret_instance())
    kept = api.ended(api.submit(kind="match", instance_id=instance_id))
    inline = api.ended(api.submit(kind="match", instance=secret_instance()))
    twice = secret_instance()
    twice["students"] *= 2
    assert "child-of-secret" in api.post("/v1/instances", json=twice).text
    assert "child-of-secret" in api.get(kept["links"]["assignments_csv"]).text
    assert "child-of-secret" not in str(inline)

    assert api.delete(inline["links"]["self"]).status_code == 204
    assert api.delete(f"/v1/instances/{instance_id}").status_code == 204
    assert faults(api.get(inline["links"]["instance"]), 404)
    assert faults(api.get(kept["links"]["instance"]), 404)
    assert faults(api.get(kept["links"]["assignments_csv"]), 410)
    assert api.get(kept["links"]["report_html"]).is_success
    assert not stack.sql("SELECT 1 FROM instance_chunks UNION SELECT 1 FROM result_assignments")
    on_disk = b"".join(path.read_bytes() for path in stack.folder.rglob("*") if path.is_file())
    assert b"child-of-secret" not in on_disk
    api.delete(kept["links"]["self"])
    assert not stack.sql("SELECT 1 FROM instances UNION SELECT 1 FROM result_plans")


def test_records_that_a_reader_held_in_sqlite_go_once_it_ends(tmp_path):
    (tmp_path / "data").mkdir()
    with Stack(tmp_path, retention_days=4 / 86_400) as stack:
        api, log = stack.api("serve"), tmp_path / "data" / "seatplan.db-wal"
        assert log.stat().st_mode & 0o077 == 0
        with stack.engine().connect() as reader:
            reader.exec_driver_sql("BEGIN")
            reader.exec_driver_sql("SELECT count(*) FROM jobs").all()
            job_id = api.submit(kind="match", instance=secret_instance())
            eventually(lambda: api.delete(f"/v1/jobs/{job_id}").status_code in (204, 404))
            assert b"child-of-secret" in log.read_bytes()
        eventually(lambda: b"child-of-secret" not in log.read_bytes())


@pytest.mark.parametrize("unmanned", ["postgres"], indirect=True)
def test_retention_deletes_by_age_but_spares_what_runs(unmanned):
    stack, api = unmanned, unmanned.client
    old = api.submit(kind="match", instance_id=api.store(on_paper()))
    running = api.submit(instance=GENERATED, **ENDLESS)
    stack.worker(retention_days=2 / 86_400)
    eventually(lambda: api.get(f"/v1/jobs/{old}").status_code == 404)
    eventually(lambda: len(stack.sql("SELECT 1 FROM instances")) == 1)
    assert api.get(api.searching(running)["links"]["instance"]).is_success
