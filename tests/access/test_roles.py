"""Every route of the OpenAPI document against every role."""

import io
import zipfile

from app.store.result_tables import RESULT_TABLES, STUDENT_TABLES, column_names
from tests.support.access import MARK, code, marked, matched
from tests.support.instances import ENDLESS, GENERATED

EVERYONE = ["stranger", "vera", "ben", "ana", "root"]
KEYS, PLANNERS, MAKER, ADMINS = (EVERYONE[first:] for first in (1, 2, 3, 4))
JOB = "/v1/jobs/{job_id}"
# Who gets past the guard, where Ana made the instance and the job.
ALLOWED = {
    "get /health/live": EVERYONE,
    "get /health/ready": EVERYONE,
    "get /static/examples/template.xlsx": EVERYONE,
    "get /metrics": KEYS,
    "get /v1/me": KEYS,
    "get /v1/instances": KEYS,
    "get /v1/instances/{instance_id}": KEYS,
    "get /v1/instances/{instance_id}/outline": KEYS,
    "get /v1/jobs": KEYS,
    f"get {JOB}": KEYS,
    f"get {JOB}/result": KEYS,
    f"get {JOB}/plan.csv": KEYS,
    f"get {JOB}/report.html": KEYS,
    f"get {JOB}/report.xlsx": KEYS,
    f"get {JOB}/tables": KEYS,
    f"get {JOB}/tables/{{table}}.csv": KEYS,
    f"get {JOB}/assignments.csv": MAKER,
    "post /v1/instances": PLANNERS,
    "post /v1/previews": PLANNERS,
    "post /v1/jobs": PLANNERS,
    f"post {JOB}/stop": MAKER,
    f"post {JOB}/cancel": MAKER,
    f"delete {JOB}": MAKER,
    "delete /v1/instances/{instance_id}": MAKER,
    "get /v1/audit": ADMINS,
    "get /v1/audit.csv": ADMINS,
}


def operations(api):
    paths = api.get("/openapi.json").json()["paths"]
    return [(method, path) for path in paths for method in paths[path]]


def anas(staff):
    job = matched(staff.ana, staff.ana.store(marked()))
    return {"job_id": job["id"], "instance_id": job["instance_id"], "table": "cutoffs"}


def test_every_route_against_every_role(staff):
    found, ids = operations(staff.stranger), anas(staff)
    assert {f"{method} {path}" for method, path in found} == set(ALLOWED)
    for method, path in found:
        for name in EVERYONE:
            allowed = name in ALLOWED[f"{method} {path}"]
            target = anas(staff) if allowed and method == "delete" else ids
            response = getattr(staff, name).request(method, path.format(**target))
            if not allowed:
                assert code(response, 401 if name == "stranger" else 403), (name, path)
            elif method == "post":  # it has no body, or the job has ended
                assert response.status_code in (409, 415), (name, path)
            else:
                assert response.is_success, (name, path)


def readable(response):
    if not response.content.startswith(b"PK"):
        return response.text
    with zipfile.ZipFile(io.BytesIO(response.content)) as book:
        return str([book.read(name) for name in book.namelist()])


def test_no_route_shows_a_student_to_a_viewer_or_another_planner(staff):
    ids = anas(staff)
    bens = {"job_id": matched(staff.ben, ids["instance_id"])["id"]}
    quick = {"budget": 1, "scenarios": 2, "evaluation_scenarios": 2}
    years = {"instance_id": ids["instance_id"], "next_instance_id": staff.ana.store(marked())}
    staff.ben.result(backtest := staff.ben.submit(kind="backtest", **years, **quick))
    paths = {
        path.format(**ids | job | {"table": table})
        for method, path in operations(staff.stranger)
        for table in RESULT_TABLES
        for job in ({}, bens, {"job_id": backtest})
        if method == "get"
    }
    showing = {path for path in paths if MARK in readable(staff.root.get(path))}
    assert {path.split("/")[-1] for path in showing} == {f"{name}.csv" for name in STUDENT_TABLES}
    for path in showing:
        assert code(staff.vera.get(path), 403) == "role_needed"
        assert code(staff.ben.get(path), 403) == "not_owner"
        assert staff.ana.get(path).status_code == (200 if ids["job_id"] in path else 403)
    assert MARK not in staff.stack.logs()


def test_the_guarded_tables_are_those_with_a_student():
    assert {name for name in RESULT_TABLES if "student" in column_names(name)} == {*STUDENT_TABLES}


def test_callers_are_told_what_they_may_do(staff):
    ids = anas(staff)
    bens = matched(staff.ben, ids["instance_id"])
    assert staff.vera.get("/v1/me").json() == {"name": "vera", "role": "viewer"}
    assert bens["permissions"] == {"change": True, "records": False}
    for name in KEYS:
        api, may = getattr(staff, name), name in MAKER
        job = api.job(ids["job_id"])
        instance = api.get(job["links"]["instance"]).json()
        assert job["permissions"] == instance["permissions"] == {"change": may, "records": may}
        tables = api.get(job["links"]["tables"]).json()["tables"]
        for table in STUDENT_TABLES:
            assert (table in tables) == (f"{table}_csv" in job["links"]) == may
        assert all(api.get(path).is_success for path in [*job["links"].values(), *tables.values()])


def test_a_refused_stop_leaves_the_job_running(staff):
    job_id = staff.ana.submit(instance=GENERATED, **ENDLESS)
    for action in ("stop", "cancel"):
        assert code(staff.ben.post(f"/v1/jobs/{job_id}/{action}"), 403) == "not_owner"
    job = staff.ana.job(job_id)
    assert (job["stop_requested"], job["finished_at"]) == (False, None)
    assert code(staff.ben.delete(job["links"]["instance"]), 403) == "not_owner"
    assert staff.ana.post(job["links"]["cancel"]).json()["status"] == "cancelled"
