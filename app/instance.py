"""An instance inside the service. Schools and students are numbered by sorted id."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Literal

from pydantic import BaseModel

from app.schemas.admissions import Reserve
from app.schemas.instances import DemandKind, InstanceSummary
from solver.model.market import FillOrder, Lottery, Market, Noise
from solver.runtime.arrays import Ints

NO_PLACE, NOT_GIVEN = -1, -2

PriorityKind = Literal["priority", "score", "combined"]  # the last: a rank by several columns


class Schools(BaseModel):
    """A list per column."""

    id: list[str]
    capacity: list[int]
    name: list[str | None]
    area: list[str | None]
    x: list[float | None]
    y: list[float | None]
    latitude: list[float | None]
    longitude: list[float | None]
    seats_per_unit: list[int | None]
    unit_cost: list[float | None]
    max_extra: list[int | None]
    min_extra: list[int | None]
    input_order: list[int]  # the numbers of the schools, as the input listed them
    site: list[str | None] = []  # empty in what 1.0.0 stored

    @cached_property
    def site_names(self) -> list[str]:
        """A school that names no site is one by itself, under its own id."""
        return [site or school for school, site in zip_longest(self.id, self.site)]

    @cached_property
    def number(self) -> dict[str, int]:
        return {school: c for c, school in enumerate(self.id)}


class Outline(BaseModel):
    """All that checking a job and reporting on it need. It holds no student's record."""

    name: str | None
    schools: Schools
    groups: list[str]
    areas: list[str]
    students: int
    options: int
    longest_list: int
    demand: DemandKind
    noise: Noise | None
    scale: float | None
    scenarios: int | None
    has_chances: bool
    priority_kind: PriorityKind | None
    lottery: Lottery
    assumptions: list[str]
    understood: list[str] = []  # how the files were read, in words that name no student
    tags: list[str] = []  # sorted; a group counts as a tag too, without standing here
    reserves: list[Reserve] = []
    fill_order: FillOrder = "reserves_first"
    secured_at: list[int] = []  # per school, the students whose current school it is
    most_choices: int | None = None  # the longest list, not counting a current school
    has_lottery_numbers: bool = False
    has_assigned: bool = False

    @property
    def secured(self) -> int:
        return sum(self.secured_at)

    def is_bound_by(self, list_limit: int | None) -> bool:
        """Whether anyone has more schools to choose from than they may list."""
        most = self.longest_list if self.most_choices is None else self.most_choices
        return list_limit is not None and list_limit < most


@dataclass(frozen=True)
class Instance:
    outline: Outline
    market: Market
    student_ids: list[str]
    student_order: Ints  # the numbers of the students, as the input listed them
    assigned: Ints | None = None  # per student, the authority's school, NO_PLACE or NOT_GIVEN


@dataclass(frozen=True)
class Packed:
    """An instance that is ready to be stored."""

    summary: InstanceSummary
    outline: str
    arrays: bytes
