import re
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

import sqlalchemy as sa

from app.api.auditing import STRANGERS_A_MINUTE
from app.schemas.access import Action
from app.store import retention
from tests.support.access import MARK, code, database_of, marked, matched
from tests.support.instances import ENDLESS, GENERATED


def events(staff, **filters):
    """Oldest first."""
    page = staff.root.get("/v1/audit", params=filters | {"limit": 500}).raise_for_status().json()
    return page["items"][::-1]


def story(staff, **filters):
    return [(each["key"], each["action"], each["detail"]) for each in events(staff, **filters)]


def test_it_tells_who_did_what_and_outlives_it(staff):
    began = datetime.now(UTC)
    instance_id = staff.ana.store(marked() | {"name": MARK})
    links = (job := matched(staff.ana, instance_id))["links"]
    staff.ana.get(links["assignments_csv"], headers={"X-Request-ID": "trace-2"})
    staff.ana.get(links["assignments_csv"], params={"student": f"{MARK}-s1"})
    staff.vera.get(links["report_html"])
    staff.vera.get(links["result"])
    staff.ben.delete(links["instance"])
    staff.ben.get(f"{links['tables']}/explanations.csv")
    staff.stranger.get(links["assignments_csv"])
    staff.ana.delete(links["instance"])
    staff.root.delete(links["self"])
    assert story(staff, instance_id=instance_id) == [
        ("ana", "uploaded", "4 students"),
        ("ana", "ran", "match"),
        ("ana", "downloaded", "assignments.csv"),
        ("ana", "downloaded", "assignments.csv, one student"),
        ("vera", "downloaded", "report.html"),
        ("vera", "downloaded", "result"),
        ("ben", "refused", "DELETE /v1/instances/{instance_id}: 403 not_owner"),
        ("ana", "deleted", "instance"),
        ("root", "deleted", "job"),
    ]
    assert story(staff, job_id=job["id"], action="refused") == [
        ("ben", "refused", "GET /v1/jobs/{job_id}/tables/explanations.csv: 403 not_owner"),
        (None, "refused", "GET /v1/jobs/{job_id}/assignments.csv: 401 key_needed"),
    ]
    first = events(staff, job_id=job["id"], key="ana", action="downloaded")[0]
    assert (first["address"], first["request_id"]) == ("127.0.0.1", "trace-2")
    assert began <= datetime.fromisoformat(first["time"]) <= datetime.now(UTC)


def test_an_inline_instance_is_recorded_with_its_job(staff):
    job = staff.ben.job(staff.ben.submit(instance=GENERATED, **ENDLESS))
    for action in ("stop", "stop"):
        staff.ben.post(job["links"][action])
    staff.ben.ended(job["id"])
    other = staff.ben.job(staff.ben.submit(instance_id=job["instance_id"], **ENDLESS))
    staff.root.post(other["links"]["cancel"])
    for each in (job, other):
        staff.ben.delete(each["links"]["self"])
    assert [each[1:] for each in story(staff, instance_id=job["instance_id"])] == [
        *[("uploaded", "80 students"), ("ran", "plan"), ("stopped", None)],
        *[("ran", "plan"), ("cancelled", None)],
        *[("deleted", "job"), ("deleted", "instance"), ("deleted", "job")],
    ]


def test_pages_and_the_csv_hold_the_same_events_and_no_text_from_a_request(staff):
    staff.vera.get(f"/v1/jobs/{MARK}/assignments.csv", headers={"X-Forwarded-For": MARK})
    staff.stranger.get(f"/v1/jobs/a/tables/{MARK}.csv", headers={"Authorization": f"Bearer {MARK}"})
    files = {"schools": "school,capacity\nA,1\n", "applications": f"student,choice1\n{MARK},A\n"}
    staff.ben.send_files(files, path="/v1/previews")
    paged, cursor = [], {}
    while cursor is not None:
        page = staff.root.get("/v1/audit", params={"limit": 3} | cursor).json()
        paged += page["items"]
        cursor = page["next_cursor"] and {"cursor": page["next_cursor"]}
    rows = staff.root.rows("/v1/audit.csv")
    assert rows == [{name: value or "" for name, value in each.items()} for each in paged]
    assert [row["action"] for row in rows[:3]] == ["previewed", "refused", "refused"]
    assert re.fullmatch(r"vera \(\w+\) as viewer", rows[-1]["detail"])
    assert MARK not in str(rows)
    assert story(staff, key="root")[-1] == ("root", "downloaded", "audit.csv")
    assert code(staff.root.get("/v1/audit.csv?actoin=ran"), 422) == "unknown_parameter"


def test_records_are_not_served_unless_the_download_is_recorded(staff):
    links = matched(staff.ana, staff.ana.store(marked()))["links"]
    with staff.stack.engine().connect().execution_options(isolation_level="AUTOCOMMIT") as sql:
        sql.execute(sa.text("ALTER TABLE audit_events RENAME TO away"))
        try:
            assert code(staff.ana.get(links["assignments_csv"]), 503) == "database_not_migrated"
            assert code(staff.ana.delete(links["instance"]), 503)
            assert staff.vera.get(links["plan_csv"]).is_success
            assert code(staff.vera.delete(links["self"]), 403)
        finally:
            sql.execute(sa.text("ALTER TABLE away RENAME TO audit_events"))
    assert re.search("Missing from the audit trail.*downloaded plan.csv", staff.stack.logs())
    assert len(staff.ana.rows(links["assignments_csv"])) == 4


def test_a_stranger_cannot_flood_it_or_hide_what_a_key_does(staff):
    far = {"X-Forwarded-For": "192.0.2.9"}
    for _ in range(2 * STRANGERS_A_MINUTE + 5):  # a minute may end on the way
        assert staff.stranger.get("/v1/jobs", headers=far).status_code == 401
    staff.vera.get("/v1/audit", headers=far)
    *strangers, last = (each for each in events(staff) if each["address"] == "192.0.2.9")
    assert STRANGERS_A_MINUTE <= len(strangers) <= 2 * STRANGERS_A_MINUTE
    assert any("only in the log" in each["detail"] for each in strangers)
    assert last["key"] == "vera"


def test_retention_is_recorded_and_spares_the_trail(staff):
    instance_id = staff.ana.store(marked())
    retention.remove_older_than(database := database_of(staff.stack), 0)
    database.engine.dispose()
    assert story(staff, instance_id=instance_id) == [
        ("ana", "uploaded", "4 students"),
        (None, "deleted", "instance"),
    ]


def test_the_manual_names_every_action():
    manual = (Path(__file__).parents[2] / "docs" / "security.md").read_text()
    assert not [action for action in get_args(Action) if f"`{action}`" not in manual]
