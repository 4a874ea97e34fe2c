"""Stages of parts and what they hand on, backtests, and the tables of forecasts and admissions."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_RESULT_COLUMNS = {
    "forecast": "plan:text metric:text expected low high actual",
    "reasons": "plan:text school:text in_plan:int extra_seats:int cost gain placed",
    "tags": "plan:text tag:text metric:text mean stderr low high",
    "reserves": "plan:text school:text tag:text seats:int tagged others",
    "sites": "plan:text site:text extra_seats:int cost",
    "explanations": "student:text school:text rank:int seats:text standing:text priority"
    " lottery_number cutoff_standing:text cutoff cutoff_lottery_number reason:text",
    "differences": "student:text school:text assigned:text",
}
_TYPES: dict[str, Any] = {"text": sa.Text, "int": sa.BigInteger, "": sa.Double}


def upgrade() -> None:
    op.add_column("jobs", sa.Column("next_instance_id", sa.Text()))
    op.add_column("parts", sa.Column("stage", sa.Integer(), nullable=False, server_default="0"))
    _create_for_jobs(
        "handover_chunks",
        ["name", "position"],
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    for name, columns in _RESULT_COLUMNS.items():
        typed = (each.partition(":") for each in columns.split())
        _create_for_jobs(
            f"result_{name}",
            ["position"],
            sa.Column("position", sa.Integer(), nullable=False),
            *(sa.Column(column, _TYPES[kind]) for column, _, kind in typed),
        )


def _create_for_jobs(table: str, key: list[str], *columns: sa.Column[Any]) -> None:
    op.create_table(
        table,
        sa.Column("job_id", sa.Text(), nullable=False),
        *columns,
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f(f"fk_{table}_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", *key, name=op.f(f"pk_{table}")),
    )
