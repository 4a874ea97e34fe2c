"""The tables of instances, jobs, keys and the audit trail. Alembic's migrations create them."""

from datetime import UTC, datetime

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite drops time zones, so they are put back."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def _serial() -> sa.Column[int]:
    return sa.Column(
        "serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True
    )


def owner(name: str, target: str) -> sa.Column[str]:
    return sa.Column(name, sa.ForeignKey(target, ondelete="CASCADE"), primary_key=True)


# A deleted instance keeps its row, with no student records, for as long as a finished job needs
# its outline.
instances = sa.Table(
    "instances",
    metadata,
    _serial(),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("deleted_at", Moment),
    sa.Column("inline", sa.Boolean, nullable=False),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("outline", sa.Text, nullable=False),
    sa.Column("key_id", sa.Text),  # of the key that made it, if there was one
    sa.Column("idempotency_key", sa.Text, index=True, unique=True),
    sa.Column("fingerprint", sa.Text),
    sqlite_autoincrement=True,
)

instance_chunks = sa.Table(
    "instance_chunks",
    metadata,
    owner("instance_id", "instances.id"),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

jobs = sa.Table(
    "jobs",
    metadata,
    _serial(),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("instance_id", sa.ForeignKey("instances.id"), nullable=False, index=True),
    sa.Column("request", sa.JSON, nullable=False),
    sa.Column("request_id", sa.Text),
    sa.Column("idempotency_key", sa.Text, unique=True),
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("stop_requested", sa.Boolean, nullable=False),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("next_instance_id", sa.Text),  # of a backtest
    sa.Column("key_id", sa.Text),  # of the key that made it, if there was one
    sa.Column("claimed_at", Moment),  # when a worker last took one of its parts
    sa.Index(None, "key_id", "claimed_at"),
    sqlite_autoincrement=True,
)

# A part is waiting (for the earlier stages), queued, running, done or abandoned. `fence` counts
# every claim and guards the claimant's writes; `attempts` leaves out the claims handed back.
parts = sa.Table(
    "parts",
    metadata,
    _serial(),
    sa.Column("job_id", sa.ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("fence", sa.Integer, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("queued_at", Moment, nullable=False),
    sa.Column("lease_until", Moment),
    sa.Column("progress", sa.JSON(none_as_null=True)),
    sa.Column("searches", sa.JSON(none_as_null=True)),
    sa.Column("stage", sa.Integer, nullable=False, server_default="0"),
    sa.UniqueConstraint("job_id", "name"),
    sqlite_autoincrement=True,
)

# What a finished part hands to later ones. It can be about students, so it ends with the job.
handover_chunks = sa.Table(
    "handover_chunks",
    metadata,
    owner("job_id", "jobs.id"),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

results = sa.Table(
    "results",
    metadata,
    owner("job_id", "jobs.id"),
    sa.Column("document", sa.Text, nullable=False),
)

# A revoked key keeps its row, so that revoking the last one does not open the service.
api_keys = sa.Table(
    "api_keys",
    metadata,
    _serial(),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("revoked_at", Moment),
    sqlite_autoincrement=True,
)

# It has no foreign key, since it outlives what it describes.
audit_events = sa.Table(
    "audit_events",
    metadata,
    _serial(),
    sa.Column("time", Moment, nullable=False),
    sa.Column("key", sa.Text),
    sa.Column("key_id", sa.Text),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("instance_id", sa.Text),
    sa.Column("job_id", sa.Text),
    sa.Column("detail", sa.Text),
    sa.Column("address", sa.Text),
    sa.Column("request_id", sa.Text),
    sqlite_autoincrement=True,
)

# Rewritten by each check of readiness, to prove that the database takes writes.
probes = sa.Table(
    "probes",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
