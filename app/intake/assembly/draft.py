"""What every reader produces: an instance in input order, checked cell by cell."""

from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from app.errors import refuse
from app.instance import PriorityKind
from app.schemas.admissions import Reserve
from app.settings import Limits
from solver.model.market import Chances
from solver.runtime.arrays import Flags, Floats, Ints

_PLACE = {"area": pl.String} | dict.fromkeys(("x", "y", "latitude", "longitude"), pl.Float64)
STUDENT_COLUMNS: dict[str, Any] = {
    "id": pl.String,
    "group": pl.String,
    **_PLACE,
    "tags": pl.List(pl.String),
    "current_school": pl.String,
    "assigned": pl.String,  # empty text for no place, and null where nothing is said
    "lottery_number": pl.Float64,
}
SCHOOL_COLUMNS: dict[str, Any] = {
    "id": pl.String,
    "capacity": pl.Int64,
    "name": pl.String,
    "site": pl.String,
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
    priority_described: bool = False  # in what was understood
    priority: Floats | None = None  # as given: a score is not yet negated
    lottery_number: Floats | None = None  # NaN where the student's own holds
    current_priority: Floats | None = None  # per student, at their current school; NaN if unknown
    utility: Floats | None = None
    utilities: Floats | None = None  # scenarios × options
    chances: Chances | None = None
    implied_scale: float | None = None  # of Gumbel noise, where the file's format fixes it
    may_be_ratings: bool = False  # its utilities come from a table
    reserves: list[Reserve] = field(default_factory=list)  # from a table; checked already
    assumptions: list[str] = field(default_factory=list)

    def with_options(self, kept: Flags) -> "Draft":
        """Keep some of the options of ranked lists."""
        return replace(
            self,
            student=self.student[kept],
            school=self.school[kept],
            priority=None if self.priority is None else self.priority[kept],
            lottery_number=None if self.lottery_number is None else self.lottery_number[kept],
        )


def frame(schema: dict[str, Any], columns: dict[str, Any]) -> pl.DataFrame:
    """Return a table with all the columns of a schema, empty where not given."""
    given = pl.DataFrame(columns, {name: schema[name] for name in columns})
    missing = (pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in given)
    return given.with_columns(missing)


def check_size(limits: Limits, students: int = 0, schools: int = 0, options: int = 0) -> None:
    for what, count in (("students", students), ("schools", schools), ("options", options)):
        if count > getattr(limits, f"max_{what}"):
            limit = limits.describe(f"max_{what}")
            raise refuse(
                422,
                f"The instance has {count:,} {what} or more, above {limit}.",
                "",
                code="too_large",
            )
