import pytest

from tests.support.servers import Postgres
from tests.support.stack import SHORT_LEASE, STACKS, Stack


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a service go to one process, so that it is started once.

    Those of the embedded service are parted in three, or their process would end far behind.
    """
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "unmanned" in parameters:
            item.add_marker(pytest.mark.xdist_group(f"unmanned-{parameters['unmanned']}"))
        elif "api" in parameters or "embedded" in item.fixturenames:
            folder = item.path.parent.name
            share = folder if folder in ("browser", "client") else "sqlite"
            item.add_marker(pytest.mark.xdist_group(parameters.get("api", share)))


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture(params=STACKS)
def stack(request, tmp_path):
    """A database and a broker for one test, with no process started yet."""
    server = request.getfixturevalue("postgres") if request.param == "postgres" else None
    with Stack(tmp_path, server, **SHORT_LEASE) as stack:
        yield stack


@pytest.fixture(scope="session")
def _running():
    stacks = {}
    yield stacks
    for stack in stacks.values():
        stack.__exit__()


def _shared(name, request, with_worker=True):
    running, key = request.getfixturevalue("_running"), (name, with_worker)
    if key not in running:
        server = request.getfixturevalue("postgres") if name == "postgres" else None
        folder = request.getfixturevalue("tmp_path_factory").mktemp(name)
        stack = running[key] = Stack(folder, server)
        if server and with_worker:
            stack.worker()
        embedded = with_worker and not server
        # An API's own lease only sets how soon it looks for those of workers that have run out.
        stack.client = stack.api("serve") if embedded else stack.api(**SHORT_LEASE)
        stack.client.stack = stack
    return running[key].client


@pytest.fixture(params=STACKS)
def unmanned(request):
    """A stack with an empty database and a running API, `client`. The test starts the workers."""
    stack = _shared(request.param, request, with_worker=False).stack
    yield stack
    stack.end_processes(spared=1)
    for job in stack.client.get("/v1/jobs?limit=500").json()["items"]:
        stack.client.post(f"/v1/jobs/{job['id']}/cancel")
        stack.client.delete(job["links"]["self"])
    for instance in stack.client.get("/v1/instances?limit=500").json()["items"]:
        stack.client.delete(f"/v1/instances/{instance['id']}")


@pytest.fixture(params=STACKS)
def api(request):
    """A client of a service with one worker, which tests share."""
    return _shared(request.param, request)


@pytest.fixture
def embedded(request):
    """The same, on SQLite alone, for tests that no database could tell apart."""
    return _shared("sqlite", request)
