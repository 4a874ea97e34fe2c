import contextlib
import sqlite3
import subprocess
import threading

from tests.support.instances import ENDLESS, GENERATED, on_paper
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN, Stack


def backup(file, data_dir, **variables):
    command = [SEATPLAN, "backup", file, "--data-dir", data_dir]
    environment = CLEAN_ENVIRONMENT | variables
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=90)


@contextlib.contextmanager
def writing_all_the_time(api):
    ended = threading.Event()

    def write():
        while not ended.wait(0.02):
            api.get("/health/ready")

    (writer := threading.Thread(target=write)).start()
    try:
        yield
    finally:
        ended.set()
        writer.join()


def test_a_backup_beside_a_busy_job_is_whole_and_private(embedded, tmp_path):
    done = embedded.submit(instance=on_paper(), budget=1)
    result, copy = embedded.result(done), tmp_path / "data" / "seatplan.db"
    copy.parent.mkdir()
    busy = embedded.submit(instance=GENERATED, **ENDLESS)
    try:
        embedded.searching(busy)
        with writing_all_the_time(embedded):
            assert backup(copy, embedded.stack.settings["data_dir"]).returncode == 0
        assert embedded.job(busy)["status"] == "running"
    finally:
        embedded.post(f"/v1/jobs/{busy}/cancel")
    assert list(copy.parent.iterdir()) == [copy]
    assert copy.stat().st_mode & 0o077 == 0
    with contextlib.closing(sqlite3.connect(copy)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with Stack(tmp_path) as restored:
        assert restored.api().result(done) == result


def test_a_backup_that_does_not_fit_leaves_nothing(embedded, disk):
    disk.fill()
    done = backup(disk.path / "copy.db", embedded.stack.settings["data_dir"])
    assert (done.returncode, "copy.db: database or disk is full" in done.stderr) == (1, True)
    assert [file.name for file in disk.path.iterdir()] == ["filler"]


def test_a_backup_overwrites_nothing_and_makes_up_no_database(embedded, tmp_path):
    (earlier := tmp_path / "earlier.db").write_text("kept")
    assert "exists already" in backup(earlier, embedded.stack.settings["data_dir"]).stderr
    assert "no database" in backup(tmp_path / "copy.db", tmp_path / "misspelt").stderr
    postgres = {"SEATPLAN_DATABASE_URL": "postgresql://127.0.0.1/seatplan"}
    assert "pg_dump" in backup(tmp_path / "copy.db", tmp_path, **postgres).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["kept"]
