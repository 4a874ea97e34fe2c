"""What a report is made of, whether it is shown as a page or as a workbook."""

from dataclasses import dataclass, field

from app.instance import Outline
from app.schemas.evaluation import Estimate
from app.schemas.jobs import JobOut
from app.schemas.requests import AnyJob
from app.schemas.results import AnyResult

Cell = str | int | float | Estimate | None


@dataclass(frozen=True)
class Finished:
    job: JobOut
    request: AnyJob
    outline: Outline
    result: AnyResult
    instance_warnings: list[str]


@dataclass(frozen=True)
class Bars:
    """Pairs of bars: each row has a label, and a value before and after."""

    rows: list[tuple[str, float | None, float]]


@dataclass(frozen=True)
class Curve:
    points: list[tuple[float, Estimate]]  # budget and gain


@dataclass(frozen=True)
class Map:
    schools: list[tuple[float, float, int, str]]  # east, north, extra seats, label


@dataclass(frozen=True)
class Section:
    title: str  # at most 31 characters, since it names a sheet too
    note: str
    headers: list[str] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    chart: Bars | Curve | Map | None = None
    worth_showing: int | None = None  # how many of the first rows a page needs; a workbook has all


@dataclass(frozen=True)
class Report:
    title: str
    decision: str
    effects: list[str]
    warnings: list[str]
    sections: list[Section]
    request: str  # as JSON
