"""SQLite on a real disk that fills up."""

import os
import sqlite3

import pytest
import sqlalchemy as sa

from app.store import claims, schema
from app.store.database import Database
from app.store.outages import OUTAGES, cause_of
from app.store.tables import instances, jobs
from tests.support.instances import ENDLESS, GENERATED, on_paper
from tests.support.rows import add_instance, add_job
from tests.support.stack import Stack, faults, helpers

MEGABYTE = 2**20


def test_a_job_ends_with_its_reason_and_deleting_makes_room_again(disk, tmp_path):
    with Stack(tmp_path, data_dir=disk.path / "data", lease_seconds=2) as stack:
        api = stack.api("serve")
        applications = "student,choice 1\n" + "".join(f"child-{s},A\n" for s in range(12_000))
        files = {"schools": "school,capacity\nA,1", "applications": applications}
        large = api.send_files(files).json()["id"]
        api.run(kind="match", instance_id=large)
        job_id = api.submit(instance=GENERATED, **ENDLESS)
        queued = api.submit(instance=on_paper(), budget=1, evaluation_scenarios=0)
        api.searching(job_id)

        (solver,) = helpers(api.process, "worker.solver_process")
        solver.suspend()  # so that it finishes only once the disk is full
        assert api.post(f"/v1/jobs/{job_id}/stop").is_success
        while (disk.path / "data" / "seatplan.db-wal").stat().st_size or disk.free:
            stack.sql("PRAGMA wal_checkpoint(TRUNCATE)")  # or there is room within the log
            disk.fill()
        solver.resume()
        error = api.ended(job_id)["error"]
        assert (error["code"], "disk is full" in error["detail"]) == ("database_full", True)
        assert "disk is full" in api.process.log.read_text()
        assert faults(api.get("/health/ready"), 503)[0]["code"] == "database_full"
        assert api.job(queued)["status"] == "queued"

        assert api.delete(f"/v1/instances/{large}").status_code == 204
        assert stack.sql("SELECT 1 FROM audit_events WHERE instance_id = :id", id=large)
        api.wait_until_ready()
        assert api.result(queued)["final"]
        assert b"child-2999" not in (disk.path / "data" / "seatplan.db").read_bytes()


@pytest.mark.parametrize("older_file", [False, True])
def test_what_is_larger_than_the_reserve_is_deleted_after_a_restart(disk, older_file, monkeypatch):
    monkeypatch.setattr("app.store.reserve._MOST", 2 * MEGABYTE)
    path = disk.path / "seatplan.db"
    if older_file:  # release 1.0.0 made files that never shrink
        sqlite3.connect(path).execute("CREATE TABLE earlier (one)").connection.close()
    schema.migrate(database := Database(f"sqlite:///{path}"))
    with database.write() as connection:
        doomed = add_instance(connection, b"a secret" * MEGABYTE)
        add_instance(connection, kept := os.urandom(8 * MEGABYTE))
        add_job(connection, "begun", stages=(1, 1))
        add_job(connection, "untouched")
        claims.finish_part(connection, claims.claim_next(connection, 30), b"")
    database.engine.dispose()
    disk.fill()

    schema.migrate(database := Database(f"sqlite:///{path}"))
    with pytest.raises(OUTAGES) as refusal, database.write():
        pass
    assert cause_of(refusal.value).code == "database_full"
    with database.write(freeing=True) as connection:
        claims.fail_stalled(connection, "It is full.", "database_full")
        connection.execute(instances.delete().where(instances.c.id == doomed))
    database.scrub()
    with database.write() as connection:
        assert disk.free > 7 * MEGABYTE
        statuses = dict(connection.execute(sa.select(jobs.c.id, jobs.c.status)).all())
        assert statuses == {"begun": "failed", "untouched": "queued"}
        assert kept in connection.scalars(sa.text("SELECT content FROM instance_chunks")).all()
        assert connection.scalar(sa.text("PRAGMA integrity_check")) == "ok"
    assert not any(b"a secret" in file.read_bytes() for file in disk.path.glob("seatplan.db*"))
    database.engine.dispose()
