"""A real PostgreSQL that is set up wrongly, is full, or stands behind PgBouncer."""

import contextlib
import shutil
import socket
import subprocess
import uuid

import psycopg
import pytest
import sqlalchemy as sa

from app.settings import Settings
from app.store import health, schema
from app.store.database import Database
from app.store.outages import OUTAGES, cause_of
from tests.support.disks import Disk
from tests.support.instances import ENDLESS, GENERATED, on_paper
from tests.support.servers import PgBouncer, eventually
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN, Stack, faults

JOB = {"instance": on_paper(), "budget": 1, "evaluation_scenarios": 0}


def opened(url, patience=10):
    return Database(Settings(database_url=url).database, patience)


def run(url, statements):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statements)


def cause_of_probing(url):
    with pytest.raises(OUTAGES) as error:
        health.probe(opened(url))
    return cause_of(error.value)


def test_a_missing_grant_ends_the_job_and_a_wrong_password_is_named(postgres, tmp_path):
    with Stack(tmp_path, postgres, lease_seconds=2) as stack:
        owner, user = stack.settings["database_url"], f"user_{uuid.uuid4().hex}"
        grant = "; ".join(
            f"GRANT ALL ON ALL {kind} IN SCHEMA public TO {user}"
            for kind in ("TABLES", "SEQUENCES")
        )
        run(owner, f"CREATE USER {user} PASSWORD 'first-password'; {grant}")
        url = owner.replace(f"seatplan:{postgres.password}", f"{user}:first-password")
        heartbeat = tmp_path / "heartbeat"
        worker, api = stack.worker(database_url=url, heartbeat_file=heartbeat), stack.api()
        eventually(heartbeat.exists)

        run(owner, f"REVOKE ALL ON results, result_plans FROM {user}")
        assert "SELECT on results" in str(cause_of_probing(url))
        error = api.ended(api.submit(**JOB))["error"]
        assert error["code"] == "database_denied"
        assert "permission denied for table result" in error["detail"]
        eventually(lambda: "Cannot save results" in worker.log.read_text())
        heartbeat.unlink()

        job_id = api.submit(instance=GENERATED, **ENDLESS)
        api.searching(job_id)
        cut_off = f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = '{user}'"
        run(owner, f"ALTER USER {user} PASSWORD 'second-password'")
        run(owner, cut_off)
        api.when(job_id, lambda job: job["status"] == "queued")
        eventually(lambda: "password authentication failed" in worker.log.read_text())
        assert not heartbeat.exists()

        api.post(f"/v1/jobs/{job_id}/cancel")
        run(owner, f"{grant}; ALTER USER {user} PASSWORD 'first-password'")
        assert api.run(**JOB)["final"]
        eventually(heartbeat.exists)
        assert "first-password" not in stack.logs()


def test_a_full_or_read_only_database_is_not_ready(postgres):
    url, name = postgres.new_database(), f"small_{uuid.uuid4().hex}"
    schema.migrate(opened(url))
    with contextlib.closing(Disk(postgres.folder / name, megabytes=1)) as disk:
        shutil.chown(disk.path, postgres.user)
        run(url, f"CREATE TABLESPACE {name} LOCATION '{disk.path}'")
        run(url, f"ALTER TABLE probes SET TABLESPACE {name}")
        disk.fill()
        assert cause_of_probing(url).code == "database_full"
        disk.unfill()
        health.probe(opened(url))
        run(url, "ALTER TABLE probes SET TABLESPACE pg_default")
        run(url, f"DROP TABLESPACE {name}")
    read_only = f"{url}?options=-cdefault_transaction_read_only%3Don"
    assert cause_of_probing(read_only).code == "database_read_only"


def test_a_cause_quotes_no_record(postgres):
    database = opened(postgres.new_database())
    with pytest.raises(sa.exc.DataError) as error, database.write() as connection:
        connection.execute(
            sa.text("SELECT CAST(CAST(:name AS text) AS integer)"), {"name": "Amaia"}
        )
    assert "Amaia" in str(error.value.orig)
    assert "Amaia" not in str(cause_of(error.value))
    assert "InvalidTextRepresentation" in str(cause_of(error.value))


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_migrate_refuses_a_database_that_is_not_utf8(postgres, encoding):
    url = postgres.new_database(options=f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    environment = CLEAN_ENVIRONMENT | {"SEATPLAN_DATABASE_URL": url}
    done = subprocess.run([SEATPLAN, "migrate"], env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert f"is {encoding}, and Seatplan needs UTF-8" in done.stderr
    assert not sa.inspect(opened(url).engine).get_table_names()


@pytest.mark.parametrize(("query", "seconds"), [("", "2"), ("?connect_timeout=17", "17")])
def test_the_urls_connect_timeout_is_respected(postgres, query, seconds):
    with opened(postgres.new_database() + query).read() as connection:
        parameters = connection.connection.driver_connection.info.get_parameters()
    assert parameters["connect_timeout"] == seconds


def test_a_server_that_never_greets_is_away():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        cause = cause_of_probing(f"postgresql://seatplan@127.0.0.1:{silent.getsockname()[1]}/a")
    assert (cause.code, cause.evidence) == ("database_away", "timeout expired")


def test_only_silence_ends_the_wait_for_an_answer(postgres):
    database = opened(postgres.new_database(), patience=0)  # which leaves one second
    trickle = "SELECT repeat('x', 20000), pg_sleep(0.05) FROM generate_series(1, 30)"
    with database.read() as connection:
        assert len(connection.exec_driver_sql(trickle).all()) == 30
    with pytest.raises(OUTAGES) as error, database.read() as connection:
        connection.exec_driver_sql("SELECT pg_sleep(30)")
    assert cause_of(error.value).evidence == "does not answer"


def test_jobs_run_behind_pgbouncer_and_leave_nothing_in_its_sessions(postgres, tmp_path):
    with (
        contextlib.closing(PgBouncer(postgres)) as pooler,
        Stack(tmp_path, postgres, migrated=False) as stack,
    ):
        url = stack.settings["database_url"].replace(f":{postgres.port}/", f":{pooler.port}/")
        api = stack.api("serve", database_url=url)
        for job_id in [api.submit(**JOB) for _ in range(7)]:  # psycopg prepares a sixth use
            assert api.result(job_id)["final"]
        assert "Cannot" not in stack.logs()
        with psycopg.connect(url, autocommit=True, prepare_threshold=None) as connection:
            left = "SELECT current_setting('lock_timeout'), count(*) FROM pg_prepared_statements"
            assert {connection.execute(left).fetchone() for _ in range(4)} == {("0", 0)}
        assert cause_of_probing(url.replace(postgres.password, "wrong")).code == "database_login"
        pooler.close()
        assert faults(api.get("/health/ready"), 503)[0]["code"] == "database_away"
