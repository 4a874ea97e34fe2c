"""What programs rely on: safe retries, waiting, outlines and single students."""

import json
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor
from itertools import zip_longest
from types import SimpleNamespace

from app.store.progress import progress_of
from app.store.result_tables import STUDENT_TABLES
from tests.support.access import MARK, code, marked, matched
from tests.support.instances import ENDLESS, GENERATED, ranked

FILES = {
    "schools": ("schools.csv", "school,capacity\nA,1\nB,1\n"),
    "applications": ("applications.csv", "student,choice1,choice2\ns1,A,B\ns2,B,A\n"),
}


def test_a_retried_upload_stores_the_children_once(staff):
    for body in ({"json": marked()}, {"files": FILES}):
        headers = {"Idempotency-Key": uuid.uuid4().hex}

        def post(api, body=body, headers=headers):
            return api.post("/v1/instances", headers=headers, **body)

        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(post, [staff.ana] * 4)
        for each in [*others, post(staff.ana)]:
            assert (each.status_code, each.json()) == (201, first.json())
            assert each.headers["location"] == first.headers["location"]
        assert code(post(staff.ana, {"json": GENERATED}), 422) == "idempotency_key_reused"
        assert post(staff.ben).json()["id"] != first.json()["id"]
        matched(staff.ana, first.json()["id"])  # which keeps the deleted instance's row
        staff.ana.delete(first.headers["location"])
        assert post(staff.ana).json()["id"] != first.json()["id"]


def test_another_keys_idempotency_key_gives_nothing_away(staff):
    job = {"json": {"kind": "match", "instance": marked()}, "headers": {"Idempotency-Key": "1"}}
    ids = [api.post("/v1/jobs", **job).json()["id"] for api in (staff.ana, staff.ana, staff.ben)]
    assert ids[0] == ids[1] != ids[2]


def test_more_requests_wait_than_there_are_threads_and_all_end_with_the_job(staff):
    api = staff.ana
    job_id = api.submit(instance=GENERATED, name="Until cancelled", **ENDLESS)
    path = f"/v1/jobs/{job_id}"
    request = (
        f"GET {path}?wait=300 HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
        f"Authorization: {api.headers['authorization']}\r\n\r\n"
    )
    waiting = [socket.create_connection(("127.0.0.1", api.base_url.port), 60) for _ in range(60)]
    for each in waiting:
        each.sendall(request.encode())
    assert api.get(f"{path}?wait=0.5").json()["finished_at"] is None
    api.post(f"{path}/cancel")
    for each in waiting:
        with each, each.makefile("rb") as stream:
            job = json.loads(stream.read().partition(b"\r\n\r\n")[2])
        assert (job["status"], job["name"]) == ("cancelled", "Until cancelled")
    assert api.get(f"{path}?wait=300").json()["status"] == "cancelled"
    assert code(api.get("/v1/jobs/none?wait=300"), 404) == "unknown_job"
    for wrong in ("-1", "301", "nan", "soon"):
        assert code(api.get(f"{path}?wait={wrong}"), 422) == "invalid_parameter"
    match = api.submit(kind="match", instance=marked())
    assert api.get(f"/v1/jobs/{match}?wait=100").json()["status"] == "succeeded"
    for kind, newest in (("plan", job_id), ("match", match)):
        assert api.get("/v1/jobs", params={"kind": kind}).json()["items"][0]["id"] == newest


def test_an_outline_gives_the_schools_in_input_order(embedded):
    instance = marked() | {"reserves": [{"tag": "low income", "seats": 1}]}
    instance["schools"].insert(0, {"id": "Z", "capacity": 0, "site": "Hill", "x": 1, "y": 2})
    instance["schools"][1] |= {"name": "Ash", "max_extra": 3, "unit_cost": 2.5}
    instance["students"][0] |= {"tags": ["sibling"], "current_school": "B"}
    outline = embedded.get(f"/v1/instances/{embedded.store(instance)}/outline").json()
    assert outline["schools"] == instance["schools"]
    assert (outline["groups"], outline["tags"]) == (["low income"], ["sibling"])
    assert (outline["areas"], outline["secured"]) == (["north", "south"], 1)
    assert outline["reserves"] == [{"tag": "low income", "seats": 1, "unused": "open"}]
    has = {name for name, value in outline.items() if value is True}
    assert has == {"has_priorities", "has_assigned"}
    assert code(embedded.get("/v1/instances/none/outline"), 404) == "unknown_instance"


def test_students_tables_by_student_and_after_deletion(api):
    links = matched(api, api.store(marked()))["links"]
    third = {"student": f"{MARK}-s3"}
    for table in STUDENT_TABLES:
        path = links[f"{table}_csv"]
        expected = [row for row in api.rows(path) if row["student"] == third["student"]]
        assert expected
        assert api.rows(f"{path}?student={third['student']}") == expected
    assert code(api.get(f"{links['tables']}/cutoffs.csv", params=third), 422)
    api.delete(links["instance"])
    for table in STUDENT_TABLES:
        assert code(api.get(links[f"{table}_csv"]), 410) == "records_deleted"
    assert api.get(f"{links['tables']}/cutoffs.csv").is_success


def test_a_table_that_no_student_belongs_in_is_empty_and_not_missing(embedded):
    instance = ranked(["A"], {"A": 1})
    tables = matched(embedded, embedded.store(instance))["links"]["tables"]
    assert embedded.rows(f"{tables}/explanations.csv") == []
    assert code(embedded.get(f"{tables}/differences.csv"), 404) == "unknown_table"
    instance["students"][0]["assigned"] = "A"
    tables = matched(embedded, embedded.store(instance))["links"]["tables"]
    assert embedded.rows(f"{tables}/differences.csv") == []


def test_progress_follows_the_plans_own_search_and_holds_between_parts():
    def shown(*parts, status="running"):
        job = SimpleNamespace(kind="plan", status=status, finished_at=None)
        names = ("rehearsal 1", "plan", "evaluation 1", "final")
        rows = [
            SimpleNamespace(name=name, status=state, progress=said)
            for name, (state, said) in zip_longest(names, parts, fillvalue=("waiting", None))
        ]
        progress = progress_of(job, rows)
        return progress.phase, round(9 * progress.fraction, 2), progress.best_objective

    rehearsal = {"phase": "evaluating", "fraction": 0.5, "best_objective": 99}
    search = {"phase": "searching", "fraction": 0.5, "best_objective": 7}
    assert shown(status="queued") == ("queued", 0, None)
    assert shown(("running", None)) == ("preparing", 0, None)
    assert shown(("running", rehearsal), ("running", search)) == ("searching", 3.5, 7)
    assert shown(("done", rehearsal), ("done", search), ("queued", None)) == ("searching", 7, 7)
