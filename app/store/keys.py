"""API keys. Only a digest of each is stored."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from app.caller import SERVER
from app.errors import quoted, refuse, suggestion
from app.schemas.access import Role
from app.store import audit
from app.store.database import now, take_turns
from app.store.tables import api_keys


@dataclass(frozen=True)
class Key:
    id: str
    name: str
    role: Role
    digest: str
    created_at: datetime
    revoked_at: datetime | None


def digest(secret: bytes) -> str:
    """A fast hash will do, since a stored key has 256 random bits and cannot be guessed."""
    return hashlib.sha256(secret).hexdigest()


def listed(connection: sa.Connection) -> list[Key]:
    """Return every key that was ever added, oldest first."""
    columns = (column for column in api_keys.c if column.name != "serial")
    rows = connection.execute(sa.select(*columns).order_by(api_keys.c.serial))
    return [Key(**row._asdict()) for row in rows]


def _in_use(connection: sa.Connection) -> dict[str, Key]:
    take_turns(connection, "keys")
    return {key.name: key for key in listed(connection) if not key.revoked_at}


def add(connection: sa.Connection, name: str, role: Role) -> str:
    """Return the new key. It inherits nothing from a revoked key of the same name."""
    if name in _in_use(connection):
        raise refuse(409, f"A key is already named {quoted(name)}. Revoke it, or use another name.")
    secret, key_id = f"seatplan_{secrets.token_hex(32)}", secrets.token_hex(6)
    row = {"id": key_id, "name": name, "role": role, "digest": digest(secret.encode())}
    connection.execute(api_keys.insert().values(**row, created_at=now(connection)))
    audit.record(connection, SERVER, "added_key", detail=f"{name} ({key_id}) as {role}")
    return secret


def revoke(connection: sa.Connection, name: str) -> None:
    keys = _in_use(connection)
    if (key := keys.get(name)) is None:
        raise refuse(404, f"No key in use is named {quoted(name)}.{suggestion(name, keys)}")
    this = api_keys.c.id == key.id
    connection.execute(api_keys.update().where(this).values(revoked_at=now(connection)))
    audit.record(connection, SERVER, "revoked_key", detail=f"{name} ({key.id})")
