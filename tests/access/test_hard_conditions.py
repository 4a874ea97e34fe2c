"""A slow link to the database, a full temp folder, and a shutdown in the middle of a request."""

import contextlib
import http.client
import json
import random
import socket
import subprocess
import threading
import time

import pytest
import sqlalchemy as sa

from app.settings import Settings
from app.store import instances, schema, stored_results
from app.store.database import Database, now
from app.store.tables import instance_chunks, jobs, results
from app.store.tables import instances as instance_rows
from tests.support.access import code, marked
from tests.support.servers import program


@contextlib.contextmanager
def throttled(port, bytes_a_second):
    """Yield a port that leads to this one, over a slow link."""

    def carry(source, target):
        with contextlib.suppress(OSError), source:
            while data := source.recv(2**15):
                time.sleep(len(data) / bytes_a_second)
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with contextlib.suppress(OSError):
            while near := listener.accept()[0]:
                far = socket.create_connection(("127.0.0.1", port))
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=carry, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)


def test_values_that_travel_for_longer_than_the_timeout_load_at_10_mbit(postgres):
    """The timeout is cut to 2 s. The first chunk and the document each take about 3 s."""
    url = Settings(database_url=postgres.new_database()).database
    chunks, document = [random.Random(1).randbytes(2 * 2**20), b"end"], "ż" * 2 * 2**20
    schema.migrate(near := Database(url))
    with near.write() as connection:
        row = {"id": "1", "created_at": now(connection)}
        connection.execute(
            instance_rows.insert().values(**row, inline=False, summary={}, outline="")
        )
        for position, content in enumerate(chunks):
            connection.execute(instance_chunks.insert().values(("1", position, content)))
        row |= {"kind": "match", "status": "succeeded", "instance_id": "1", "request": {}}
        connection.execute(jobs.insert().values(**row, fingerprint="", stop_requested=False))
        connection.execute(results.insert().values(("1", document)))
    near.engine.dispose()
    with throttled(postgres.port, 10e6 / 8) as port:
        slow = sa.make_url(url).set(port=port).render_as_string(hide_password=False)
        with (far := Database(slow, patience=1)).read() as connection:
            assert instances.arrays(connection, "1") == b"".join(chunks)
            assert stored_results.document(connection, "1") == document
        far.engine.dispose()


def test_a_full_temp_folder_is_named_and_small_uploads_go_on(sqlite, tmp_path):
    (small := tmp_path / "small").mkdir()
    mounting = 'mount -t tmpfs -o size=1m none "$0" && TMPDIR="$0" exec "$@"'
    prefix = [program("unshare"), "--map-root-user", "--mount", "sh", "-c", mounting, small]
    if subprocess.call([*prefix, "true"]):
        pytest.skip("This machine lets no test mount a small file system")
    api = sqlite.api(prefix=prefix)
    files = {"schools": "school,capacity\nA,1\n", "applications": "student,choice1\ns1,A\n"}
    large = files | {"applications": "student,choice1\n" + "s1,A\n" * 2_000_000}
    for path in ("/v1/instances", "/v1/previews"):
        assert code(response := api.send_files(large, path=path), 503) == "storage_full"
        assert response.headers["retry-after"]
    assert "No space left on device" in sqlite.logs()
    assert api.send_files(files).status_code == 201


def test_an_upload_and_a_wait_that_sigterm_cuts_get_a_problem_document(sqlite):
    api = sqlite.api()
    job_id = api.submit(kind="match", instance=marked())
    upload, wait = (http.client.HTTPConnection("127.0.0.1", api.base_url.port, 60) for _ in "12")
    headers = {"Content-Type": "application/json", "Content-Length": "1000"}
    upload.request("POST", "/v1/instances", b'{"schools": [', headers)
    wait.request("GET", f"/v1/jobs/{job_id}?wait=300")
    api.get(f"/v1/jobs/{job_id}?wait=0.3")  # by which time it has both
    api.process.terminate()
    for connection in (upload, wait):
        with contextlib.closing(connection):
            response = connection.getresponse()
            assert (response.status, json.load(response)["code"]) == (503, "shutting_down")
            assert response.headers["retry-after"]
    assert api.process.wait() == 0
    assert "traceback" not in sqlite.logs()
