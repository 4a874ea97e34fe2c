"""Bring the database to this version's schema, or say why it is not there."""

import logging
from functools import cache
from importlib.resources import files

import sqlalchemy as sa

from app.store.database import Database, take_turns
from app.store.outages import OUTAGES, cause_of
from app.store.outages import WrongSchema as WrongSchema
from app.store.sqlite import make_shrinkable

log = logging.getLogger(__name__)


@cache
def _revisions() -> list[str]:
    """Newest first. A migration's file begins with its revision, which spares loading Alembic."""
    names = (file.name for file in files("migrations.versions").iterdir())
    return sorted((name.partition("_")[0] for name in names if name[0].isdigit()), reverse=True)


def _upgrade(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def _stored_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision is not None and revision not in _revisions():
        raise WrongSchema("The database belongs to a later version of Seatplan. Upgrade this one.")
    return None if revision is None else str(revision)


def migrate(database: Database) -> None:
    """A database that is up to date is only read, so the service starts on a full disk too."""
    with database.read() as connection:
        _check_encoding(connection)
        is_current = _stored_revision(connection) == _revisions()[0]
    if not is_current:
        with database.write() as connection:
            take_turns(connection, "migrations")
            _upgrade(connection)
    if database.is_sqlite:
        try:
            with database.statements() as connection:
                make_shrinkable(connection)
        except OUTAGES as error:
            log.warning(
                "Deleting will not shrink the file until a later start. %s", cause_of(error)
            )


def _check_encoding(connection: sa.Connection) -> None:
    if connection.dialect.name == "sqlite":
        return
    if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8":
        raise WrongSchema(
            f"The database's encoding is {encoding}, and Seatplan needs UTF-8 to hold every name."
            " Make one with `createdb --encoding UTF8 --template template0`, and move any data"
            " there with pg_dump and pg_restore."
        )


def check(connection: sa.Connection) -> None:
    if _stored_revision(connection) != _revisions()[0]:
        raise WrongSchema("The database is not up to date. Run `seatplan migrate`.")
