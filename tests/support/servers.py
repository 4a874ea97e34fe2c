"""PostgreSQL, PgBouncer and Redis servers of the tests' own, on free loopback ports."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import pytest
import redis


def program(name):
    """Return a program's path. Without it the test is skipped, except in CI."""
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    path = f"{os.environ['PATH']}:/usr/sbin"
    found = str(debian[-1]) if debian else shutil.which(name, path=path)
    return found or unavailable(f"{name} is not installed")


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    """It is left in TIME_WAIT, so that for a minute the system hands it to nobody else."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        with socket.create_connection(probe.getsockname()):
            probe.accept()[0].close()
        return probe.getsockname()[1]


def eventually(condition, seconds=240, ignoring=(), longest_pause=0.2):
    """Return the condition's first true value. The limit only keeps a failure from hanging."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while time.monotonic() < deadline:
        try:
            if value := condition():
                return value
        except ignoring:
            pass
        time.sleep(pause)
        pause = min(1.2 * pause, longest_pause)
    raise AssertionError(f"Never came true: {condition.__code__}")


class Postgres:
    def __init__(self, password="secret"):
        initdb, self.port, self.password = program("initdb"), free_port(), password
        self.folder = Path(tempfile.mkdtemp(prefix="seatplan-postgres-"))
        (self.folder / "password").write_text(password)
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run(
            initdb, "-U", "seatplan", "--pwfile=password", "-A", "password", "-E", "UTF8", "-N"
        )
        self.start()

    def _run(self, *command):
        options = {"user": self.user, "cwd": self.folder, "stdout": subprocess.DEVNULL}
        subprocess.run([*command, "-D", "data"], check=True, **options)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync=off"
        self._run(program("pg_ctl"), "start", "-w", "-l", "log", "-o", options)

    def stop(self):
        self._run(program("pg_ctl"), "stop", "-m", "immediate")

    @property
    def pid(self):
        return int((self.folder / "data" / "postmaster.pid").read_text().split()[0])

    def new_database(self, name=None, options=""):
        name = name or f"test_{uuid.uuid4().hex}"
        server = f"postgresql://seatplan:{self.password}@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return f"{server}/{name}"

    def close(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)


class PgBouncer:
    """In transaction mode, with fewer sessions than clients, so that they must share."""

    def __init__(self, postgres):
        command, self.port = program("pgbouncer"), free_port()
        users, settings = (postgres.folder / f"{name}-{self.port}" for name in ("users", "pooler"))
        users.write_text(f'"seatplan" "{postgres.password}"')
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = plain\nauth_file = {users}\n"
            "pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n"
        )
        self.process = subprocess.Popen([command, "--quiet", settings], user=postgres.user)
        address = "127.0.0.1", self.port
        eventually(lambda: socket.create_connection(address), ignoring=OSError).close()

    def close(self):
        self.process.kill()
        self.process.wait()


class Redis:
    def __init__(self, *options):
        self.port, self._options = free_port(), list(map(str, options))
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis(host="127.0.0.1", port=self.port)
        self.start()

    def start(self):
        options = ["--port", str(self.port), "--bind", "127.0.0.1", "--save", "", *self._options]
        self.process = subprocess.Popen(
            [program("redis-server"), *options], stdout=subprocess.DEVNULL
        )
        eventually(lambda: self.client.ping(), ignoring=redis.ConnectionError)

    def stop(self):
        self.process.kill()
        self.process.wait()
