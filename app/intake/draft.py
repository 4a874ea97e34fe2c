"""What every reader produces: an instance in input order, checked cell by cell."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from app.errors import refuse
from app.instance import PriorityKind
from app.settings import Limits
from solver.model.market import Chances
from solver.runtime.arrays import Floats, Ints

_PLACE = {"area": pl.String} | dict.fromkeys(("x", "y", "latitude", "longitude"), pl.Float64)
STUDENT_COLUMNS: dict[str, Any] = {"id": pl.String, "group": pl.String, **_PLACE}
SCHOOL_COLUMNS: dict[str, Any] = {
    "id": pl.String,
    "capacity": pl.Int64,
    "name": pl.String,
    **_PLACE,
    "seats_per_unit": pl.Int64,
    "unit_cost": pl.Float64,
    "max_extra": pl.Int64,
    "min_extra": pl.Int64,
}


@dataclass
class Draft:
    schools: pl.DataFrame
    students: pl.DataFrame
    student: Ints  # per option, a row of `students`; each student's options stand in ranked order
    school: Ints
    priority_kind: PriorityKind | None = None
    priority: Floats | None = None  # as given: a score is not yet negated
    utility: Floats | None = None
    utilities: Floats | None = None  # scenarios × options
    chances: Chances | None = None
    implied_scale: float | None = None  # of Gumbel noise, where the file's format fixes it
    assumptions: list[str] = field(default_factory=list)


def frame(schema: dict[str, Any], columns: dict[str, Any]) -> pl.DataFrame:
    """Return a table with all the columns of a schema, empty where not given."""
    given = pl.DataFrame(columns, {name: schema[name] for name in columns})
    missing = (pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in given)
    return given.with_columns(missing)


def check_size(limits: Limits, students: int = 0, schools: int = 0, options: int = 0) -> None:
    for what, count in (("students", students), ("schools", schools), ("options", options)):
        if count > getattr(limits, f"max_{what}"):
            limit = limits.describe(f"max_{what}")
            raise refuse(422, f"The instance has {count:,} {what} or more, above {limit}.", "")
