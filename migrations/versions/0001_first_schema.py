"""Instances, jobs, their parts, and results."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_RESULT_COLUMNS = {
    "plans": "plan:text school:text capacity:int extra_seats:int new_capacity:int cost",
    "training": "plan:text spent method:text scenarios:int objective baseline_objective "
    "lower_bound gap stop_reason:text seconds",
    "metrics": "plan:text behavior:text metric:text mean stderr low high",
    "ranks": "plan:text behavior:text rank:int baseline planned",
    "groups": "plan:text group:text metric:text mean stderr low high",
    "areas": "plan:text area:text metric:text mean stderr low high",
    "schools": "plan:text school:text extra_seats:int first_choices_before "
    "first_choices_after rejections_before rejections_after filled_before "
    "filled_after chance_full_before chance_full_after new_seats_used "
    "filled_change lost_to_expanded",
    "comparisons": "plan:text other:text metric:text mean stderr low high",
    "replications": "sample:int plan_objective best_objective lower_bound stop_reason:text",
    "sweep": "budget spent training_objective gain gain_low gain_high marginal_gain "
    "marginal_gain_low marginal_gain_high",
    "vss": "behavior:text metric:text mean stderr low high",
    "behavior_gaps": "assumed:text training:text actual:text metric:text mean stderr low high",
    "worst_losses": "plan:text worst_behavior:text mean stderr low high",
    "cutoffs": "school:text filled:int cutoff",
    "assignments": "student:text school:text rank:int",
}
_TYPES: dict[str, Any] = {"text": sa.Text, "int": sa.BigInteger, "": sa.Double}


def upgrade() -> None:
    op.create_table(
        "instances",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("deleted_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("inline", sa.Boolean(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("outline", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_instances")),
        sa.UniqueConstraint("id", name=op.f("uq_instances_id")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "instance_chunks",
        sa.Column("instance_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"],
            ["instances.id"],
            name=op.f("fk_instance_chunks_instance_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("instance_id", "position", name=op.f("pk_instance_chunks")),
    )
    op.create_table(
        "jobs",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("instance_id", sa.Text(), nullable=False),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("request_id", sa.Text(), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("stop_requested", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instances.id"], name=op.f("fk_jobs_instance_id")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_jobs")),
        sa.UniqueConstraint("id", name=op.f("uq_jobs_id")),
        sa.UniqueConstraint("idempotency_key", name=op.f("uq_jobs_idempotency_key")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_jobs_instance_id"), "jobs", ["instance_id"], unique=False)
    op.create_index(op.f("ix_jobs_status"), "jobs", ["status"], unique=False)
    op.create_table(
        "parts",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("fence", sa.Integer(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("lease_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("progress", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("searches", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_parts_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_parts")),
        sa.UniqueConstraint("job_id", "name", name=op.f("uq_parts_job_id_name")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_parts_status"), "parts", ["status"], unique=False)
    op.create_table(
        "results",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_results_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", name=op.f("pk_results")),
    )
    for name, columns in _RESULT_COLUMNS.items():
        table, typed = f"result_{name}", (each.partition(":") for each in columns.split())
        op.create_table(
            table,
            sa.Column("job_id", sa.Text(), nullable=False),
            sa.Column("position", sa.Integer(), nullable=False),
            *(sa.Column(column, _TYPES[kind]) for column, _, kind in typed),
            sa.ForeignKeyConstraint(
                ["job_id"], ["jobs.id"], f"fk_{table}_job_id", ondelete="CASCADE"
            ),
            sa.PrimaryKeyConstraint("job_id", "position", name=f"pk_{table}"),
        )
