"""PostgreSQL and Redis servers of the tests' own, on free loopback ports."""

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
    if found := (str(debian[-1]) if debian else shutil.which(name)):
        return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=90, ignoring=(), longest_pause=0.2):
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
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(self.folder, self._user)
        self._run(
            initdb, "-U", "seatplan", "--pwfile=password", "-A", "password", "-E", "UTF8", "-N"
        )
        self.start()

    def _run(self, *command):
        options = {"user": self._user, "cwd": self.folder, "stdout": subprocess.DEVNULL}
        subprocess.run([*command, "-D", "data"], check=True, **options)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync=off"
        self._run(program("pg_ctl"), "start", "-w", "-l", "log", "-o", options)

    def stop(self):
        self._run(program("pg_ctl"), "stop", "-m", "immediate")

    @property
    def pid(self):
        return int((self.folder / "data" / "postmaster.pid").read_text().split()[0])

    def new_database(self, name=None):
        name = name or f"test_{uuid.uuid4().hex}"
        server = f"postgresql://seatplan:{self.password}@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)


class Redis:
    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis(host="127.0.0.1", port=self.port)
        self.start()

    def start(self):
        options = ["--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self.process = subprocess.Popen(
            [program("redis-server"), *options], stdout=subprocess.DEVNULL
        )
        eventually(lambda: self.client.ping(), ignoring=redis.ConnectionError)

    def stop(self):
        self.process.kill()
        self.process.wait()
