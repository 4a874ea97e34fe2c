"""The commands that manage API keys. They act on the database, so no service need be running."""

import contextlib
import re
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.failure import Failure
from app.cli.service import DataDir, opened_database
from app.errors import Refused
from app.schemas.access import Role

if TYPE_CHECKING:
    from app.store.database import Database

cli = typer.Typer(help="Add, list and revoke API keys.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The person or program that holds the key.")]


@contextlib.contextmanager
def _database(data_dir: DataDir) -> Iterator["Database"]:
    try:
        with opened_database(data_dir) as database:
            yield database
    except Refused as refusal:
        raise Failure(refusal.faults[0].detail) from None


@cli.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help="What the key may do.")],
    data_dir: DataDir = None,
) -> None:
    """Print a new key. From then on the service needs a key."""
    from app.store import keys

    if not re.fullmatch(r"\w([\w .@'+-]{0,98}[\w.])?", name):
        raise Failure(
            "A name has up to 100 letters, digits, spaces and the marks . @ ' + - _, and starts"
            " and ends with a letter or a digit."
        )
    with _database(data_dir) as database, database.write() as connection:
        secret = keys.add(connection, name, role)
    print(secret)
    print(f"Added {name} as {role}. The key cannot be shown again.", file=sys.stderr)


@cli.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys that were added, and never their secrets."""
    from app.store import keys

    with _database(data_dir) as database, database.read() as connection:
        found = keys.listed(connection)
    if not found:
        print("No key has been added.", file=sys.stderr)
    width = max((len(key.name) for key in found), default=0)
    for key in found:
        revoked = f"  revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else ""
        added = f"added {key.created_at:%Y-%m-%d}"
        print(f"{key.name:{width}}  {key.role:7}  {key.id}  {added}{revoked}")


@cli.command()
def revoke(name: Name, data_dir: DataDir = None) -> None:
    """Stop a key from working, at once. What it made stays."""
    from app.store import keys

    with _database(data_dir) as database, database.write(freeing=True) as connection:
        keys.revoke(connection, name)
        is_last = all(key.revoked_at for key in keys.listed(connection))
    note = " It was the last one, and the service still needs a key." if is_last else ""
    print(f"Revoked {name}.{note}", file=sys.stderr)
