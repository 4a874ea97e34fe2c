"""Whether a job would be stored, and run to its end."""

import os

import sqlalchemy as sa

from app.store import result_tables, schema  # noqa: F401 (it adds its tables to the metadata)
from app.store.database import Database, take_turns
from app.store.outages import Cause, Outage
from app.store.tables import audit_events, metadata, probes

_PROBE_BYTES = 16_384  # more than a page, so that it cannot hide in a page's spare room
_UPDATED = ("jobs", "parts", "instances")


def probe(database: Database) -> None:
    """Really write, and raise `WrongSchema` or one of `OUTAGES` if that or a GRANT fails."""
    with database.write() as connection:
        schema.check(connection)
        take_turns(connection, "probe")
        connection.execute(probes.delete())
        connection.execute(probes.insert().values(name="ready", content=os.urandom(_PROBE_BYTES)))
        if not database.is_sqlite:
            _check_grants(connection)


def _check_grants(connection: sa.Connection) -> None:
    """An operator may make the audit trail append-only, and keep the keys from the service."""
    needed = [(table, "SELECT") for table in metadata.tables]
    needed += [(table, "INSERT") for table in metadata.tables if table != "api_keys"]
    needed += [(table, "UPDATE") for table in _UPDATED]
    needed += [(t, "DELETE") for t in metadata.tables if t not in ("api_keys", audit_events.name)]
    tables, rights = map(list, zip(*needed, strict=True))
    query = sa.text(
        "SELECT privilege || ' on ' || name"
        " FROM unnest(CAST(:tables AS text[]), CAST(:rights AS text[])) AS needed (name, privilege)"
        " WHERE NOT has_table_privilege(name, privilege)"
        " UNION ALL SELECT 'USAGE on ' || sequence FROM unnest(CAST(:numbered AS text[])) AS name,"
        " pg_get_serial_sequence(name, 'serial') AS sequence"
        " WHERE NOT has_sequence_privilege(sequence, 'USAGE, UPDATE')"
    )
    numbered = [*_UPDATED, audit_events.name]
    values = {"tables": tables, "rights": rights, "numbered": numbered}
    if lacking := connection.scalars(query, values).all():
        raise Outage(Cause("database_denied", ", ".join(lacking[:5])))
