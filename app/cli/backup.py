"""`seatplan backup`: a copy of the SQLite database, taken while the service runs."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from app.cli.failure import Failure
from app.cli.service import DataDir, opened_as_it_is, settings_with


def backup(
    file: Annotated[Path, typer.Argument(help="The copy. It must not exist yet.")],
    data_dir: DataDir = None,
) -> None:
    """Copy the SQLite database to a new file, as it is at this moment. Jobs go on meanwhile."""
    from sqlalchemy.exc import OperationalError

    source = settings_with(data_dir=data_dir)
    if (stored := source.sqlite_file) is None:
        raise Failure("The database is PostgreSQL. Back it up with: pg_dump -Fc -f copy.dump URL")
    if not stored.is_file() or not stored.stat().st_size:
        raise Failure(f"There is no database at {stored}. Name its folder with --data-dir.")
    if os.path.lexists(file):
        raise Failure(f"{file} exists already. Name a new file.")
    if not file.parent.is_dir():
        raise Failure(f"There is no folder {file.parent}.")
    # Only its owner can read the copy, and it gets its name only once it is whole.
    with (
        opened_as_it_is(source) as database,
        tempfile.TemporaryDirectory(dir=file.parent, prefix=f".{file.name}.") as folder,
    ):
        partial = Path(folder).resolve() / "partial"
        partial.touch(mode=0o600)
        # Unlike SQLite's backup API, this does not start again whenever someone writes.
        with database.statements() as connection:
            try:
                connection.exec_driver_sql("VACUUM INTO ?", (str(partial),))
            except OperationalError as error:
                raise Failure(f"Cannot write {file}: {error.orig}.") from None
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        partial.rename(file)
    print(f"Wrote {file} ({file.stat().st_size / 1e6:,.1f} MB).", file=sys.stderr)
