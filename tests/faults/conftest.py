import contextlib

import pytest

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from tests.support.disks import Disk
from tests.support.stack import STACKS


@pytest.fixture
def disk(tmp_path):
    with contextlib.closing(Disk(tmp_path / "disk", megabytes=48)) as disk:
        yield disk


@pytest.fixture(params=STACKS)
def database(request, tmp_path):
    """Migrated and empty, for tests of the store that need no process."""
    url = f"sqlite:///{tmp_path}/seatplan.db"
    if request.param == "postgres":
        url = request.getfixturevalue("postgres").new_database()
    schema.migrate(database := Database(Settings(database_url=url).database))
    yield database
    database.engine.dispose()
