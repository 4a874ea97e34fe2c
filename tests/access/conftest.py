from types import SimpleNamespace

import pytest

from tests.support.access import add_key
from tests.support.stack import STACKS, Api, Stack

ROLES = {"vera": "viewer", "ana": "planner", "ben": "planner", "root": "admin"}


@pytest.fixture(
    scope="session",
    params=[pytest.param(name, marks=pytest.mark.xdist_group(f"staff-{name}")) for name in STACKS],
)
def staff(request, tmp_path_factory):
    """A client for each holder of a key to one service, and one for a `stranger`."""
    server = request.getfixturevalue("postgres") if request.param == "postgres" else None
    with Stack(tmp_path_factory.mktemp("staff"), server) as stack:
        stranger = stack.api("serve")
        port = stranger.base_url.port
        clients = {name: Api(port, add_key(stack, name, role)) for name, role in ROLES.items()}
        yield SimpleNamespace(stack=stack, stranger=stranger, **clients)


@pytest.fixture
def sqlite(tmp_path):
    with Stack(tmp_path) as stack:
        yield stack
