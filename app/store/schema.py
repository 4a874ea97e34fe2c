"""Bring the database to this version's schema, or say why it is not there."""

from functools import cache
from importlib.resources import files

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from app.store.database import Database, take_turns


class WrongSchema(Exception):
    pass


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [each.revision for each in ScriptDirectory.from_config(_config()).walk_revisions()]


def _stored_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision is not None and revision not in _revisions():
        raise WrongSchema("The database belongs to a later version of Seatplan. Upgrade this one.")
    return None if revision is None else str(revision)


def migrate(database: Database) -> None:
    with database.write() as connection:
        take_turns(connection, "migrations")
        if _stored_revision(connection) != _revisions()[0]:
            config = _config()
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def check(connection: sa.Connection) -> None:
    if _stored_revision(connection) != _revisions()[0]:
        raise WrongSchema("The database is not up to date. Run `seatplan migrate`.")
