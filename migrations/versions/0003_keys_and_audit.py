"""Keys, what each made, the audit trail, repeatable uploads, and a row for readiness to write."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("key_id", sa.Text()))
    op.add_column("jobs", sa.Column("claimed_at", sa.DateTime(timezone=True)))
    op.create_index(op.f("ix_jobs_key_id_claimed_at"), "jobs", ["key_id", "claimed_at"])
    for name in ("key_id", "idempotency_key", "fingerprint"):
        op.add_column("instances", sa.Column(name, sa.Text()))
    op.create_index(
        op.f("ix_instances_idempotency_key"), "instances", ["idempotency_key"], unique=True
    )
    op.create_table(
        "api_keys",
        _serial(),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("id", "name", "role", "digest")),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_api_keys")),
        sa.UniqueConstraint("id", name=op.f("uq_api_keys_id")),
        sqlite_autoincrement=True,
    )
    optional = "key", "key_id", "instance_id", "job_id", "detail", "address", "request_id"
    op.create_table(
        "audit_events",
        _serial(),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        *(sa.Column(name, sa.Text()) for name in optional),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_audit_events")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "probes",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_probes")),
    )


def _serial() -> sa.Column[int]:
    return sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False)
