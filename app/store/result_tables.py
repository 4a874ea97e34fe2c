"""A result's figures as tables that SQL can query and users can download."""

from typing import Any

import sqlalchemy as sa

from app.store.tables import metadata, owner

_ESTIMATE = "mean stderr low high"
_COLUMNS = {
    "plans": "plan:text school:text capacity:int extra_seats:int new_capacity:int cost",
    "training": "plan:text spent method:text scenarios:int objective baseline_objective"
    " lower_bound gap stop_reason:text seconds",
    "metrics": f"plan:text behavior:text metric:text {_ESTIMATE}",
    "ranks": "plan:text behavior:text rank:int baseline planned",
    "groups": f"plan:text group:text metric:text {_ESTIMATE}",
    "areas": f"plan:text area:text metric:text {_ESTIMATE}",
    "schools": "plan:text school:text extra_seats:int first_choices_before first_choices_after"
    " rejections_before rejections_after filled_before filled_after chance_full_before"
    " chance_full_after new_seats_used filled_change lost_to_expanded",
    "comparisons": f"plan:text other:text metric:text {_ESTIMATE}",
    "replications": "sample:int plan_objective best_objective lower_bound stop_reason:text",
    "sweep": "budget spent training_objective gain gain_low gain_high marginal_gain"
    " marginal_gain_low marginal_gain_high",
    "vss": f"behavior:text metric:text {_ESTIMATE}",
    "behavior_gaps": f"assumed:text training:text actual:text metric:text {_ESTIMATE}",
    "worst_losses": f"plan:text worst_behavior:text {_ESTIMATE}",
    "cutoffs": "school:text filled:int cutoff",
    "assignments": "student:text school:text rank:int",
    "forecast": "plan:text metric:text expected low high actual",
    "reasons": "plan:text school:text in_plan:int extra_seats:int cost gain placed",
    "tags": f"plan:text tag:text metric:text {_ESTIMATE}",
    "reserves": "plan:text school:text tag:text seats:int tagged others",
    "sites": "plan:text site:text extra_seats:int cost",
    "explanations": "student:text school:text rank:int seats:text standing:text priority"
    " lottery_number cutoff_standing:text cutoff cutoff_lottery_number reason:text",
    "differences": "student:text school:text assigned:text",
}
STUDENT_TABLES = "assignments", "explanations", "differences"  # they go with their instance
_TYPES: dict[str, Any] = {"text": sa.Text, "int": sa.BigInteger, "": sa.Double}

RESULT_TABLES = {
    name: sa.Table(
        f"result_{name}",
        metadata,
        owner("job_id", "jobs.id"),
        sa.Column("position", sa.Integer, primary_key=True),
        *(
            sa.Column(column, _TYPES[kind])
            for column, _, kind in (each.partition(":") for each in columns.split())
        ),
    )
    for name, columns in _COLUMNS.items()
}

Row = tuple[str | int | float | None, ...]
Rows = dict[str, list[Row]]  # by table


def column_names(table: str) -> list[str]:
    return RESULT_TABLES[table].columns.keys()[2:]
