import pytest

from tests.support.servers import Postgres
from tests.support.stack import STACKS, Stack


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture(params=STACKS)
def stack(request, tmp_path):
    """A database and a broker for one test, with no process started yet."""
    server = request.getfixturevalue("postgres") if request.param == "postgres" else None
    with Stack(tmp_path, server, lease_seconds=3) as stack:
        yield stack


@pytest.fixture(scope="session")
def _running():
    stacks = {}
    yield stacks
    for stack in stacks.values():
        stack.__exit__()


def _shared(name, request):
    running = request.getfixturevalue("_running")
    if name not in running:
        server = request.getfixturevalue("postgres") if name == "postgres" else None
        folder = request.getfixturevalue("tmp_path_factory").mktemp(name)
        stack = running[name] = Stack(folder, server)
        if server:
            stack.worker()
        stack.client = stack.api("api" if server else "serve")
        stack.client.stack = stack
    return running[name].client


@pytest.fixture(params=STACKS)
def api(request):
    """A client of a service with one worker, which tests share."""
    return _shared(request.param, request)


@pytest.fixture
def embedded(request):
    """The same, on SQLite alone, for tests that no database could tell apart."""
    return _shared("sqlite", request)
