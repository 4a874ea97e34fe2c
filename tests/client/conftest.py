import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from seatplan_client import Client
from tests.client.proxy import Proxy
from tests.support.servers import program

HERE = Path(__file__).parent


def _installed(name, pins, install):
    """Return a folder that `install` has filled, which is kept until the pins change."""
    folder = HERE.parents[1] / ".cache" / name
    stamp = hashlib.sha256(f"{folder} {sys.version}".encode() + pins.read_bytes()).hexdigest()
    if not (folder / stamp).exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        install(folder)
        (folder / stamp).touch()
    return folder


@pytest.fixture(scope="session")
def python_tools():
    """The programs of an environment with requirements.txt, and nothing of Seatplan."""

    def install(folder):
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--no-compile"]
        subprocess.run([folder / "bin" / "pip", "install", *options, "-r", pins], check=True)

    pins = HERE / "requirements.txt"
    return _installed("python-tools", pins, install) / "bin"


@pytest.fixture(scope="session")
def node_tools():
    """The programs of typescript/package.json."""

    def install(folder):
        shutil.copytree(pins.parent, folder, dirs_exist_ok=True)
        options = ["--ignore-scripts", "--no-audit", "--no-fund"]
        subprocess.run([npm, "ci", *options], cwd=folder, check=True)

    npm, pins = program("npm"), HERE / "typescript" / "package-lock.json"
    return _installed("node-tools", pins, install) / "node_modules" / ".bin"


@pytest.fixture
def client(embedded):
    with Client(str(embedded.base_url), key="") as client:
        yield client


@pytest.fixture
def proxy(embedded):
    with Proxy(embedded) as proxy:
        yield proxy
