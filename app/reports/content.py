"""What a report is made of, whether it is shown as a page, as a workbook or in a terminal."""

from dataclasses import dataclass, field
from typing import NamedTuple

from app.instance import Outline
from app.reports.columns import Column, Figure
from app.schemas.jobs import JobOut
from app.schemas.requests import AnyJob
from app.schemas.results import AnyResult


@dataclass(frozen=True)
class Finished:
    job: JobOut
    request: AnyJob
    outline: Outline
    result: AnyResult
    instance_warnings: list[str]


@dataclass(frozen=True)
class Bars:
    """Pairs of bars: each row has a label, and children without and with the plan."""

    rows: list[tuple[str, float | None, float]]


@dataclass(frozen=True)
class Curve:
    across: str
    up: str
    points: list[tuple[float, Figure, str]]  # across, up and a label
    from_zero: bool = True


class Spot(NamedTuple):
    east: float
    north: float
    unmet: float
    extra_seats: int
    name: str
    area: str | None


@dataclass(frozen=True)
class Map:
    spots: list[Spot]
    unmet: str  # what `Spot.unmet` counts
    in_km: bool


@dataclass(frozen=True)
class Section:
    title: str  # it names a sheet too, so none of []:*?/\ may stand in it
    note: str = ""
    columns: list[Column] = field(default_factory=list)
    chart: Bars | Curve | Map | None = None
    bullets: list[str] = field(default_factory=list)
    relevant: int | None = None  # how many of the first rows matter to a page; a workbook has all
    most_rows: int = 30  # on a page
    marked: int | None = None  # the row that the other sections describe
    minor: bool = False  # it continues the section before

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def page_rows(self) -> int:
        return min(self.rows, self.most_rows, self.rows if self.relevant is None else self.relevant)

    @property
    def cut_rows(self) -> int:
        return (self.rows if self.relevant is None else self.relevant) - self.page_rows

    @property
    def page_columns(self) -> list[Column]:
        return [
            column
            for column in self.columns
            if column.on_page and any(cell is not None for cell in column.cells[: self.page_rows])
        ]


class KeyFigure(NamedTuple):
    """It reads as one phrase: about · 90 · more children with a place."""

    hedge: str
    number: str
    words: str
    detail: str = ""

    def __str__(self) -> str:
        phrase = f"{self.hedge} {self.number} {self.words}".strip()
        return f"{phrase} ({self.detail})" if self.detail else phrase


@dataclass(frozen=True)
class Summary:
    """Page one."""

    headline: str
    answer: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)  # by label, such as the cost and the goal
    figures_title: str = ""
    figures: list[KeyFigure] = field(default_factory=list)
    figures_note: str = ""
    table: Section | None = None
    against_rule: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    other_warnings: list[str] = field(default_factory=list)

    @property
    def paragraphs(self) -> list[str]:
        """All the prose between the headline and the caveats."""
        figures = f"{self.figures_title}: {'; '.join(map(str, self.figures))}. {self.figures_note}"
        table = self.table
        cut = f" The workbook has {table.cut_rows:,} more." if table and table.cut_rows else ""
        return [
            *self.answer,
            *(f"{label}: {fact}" for label, fact in self.facts.items()),
            *([figures.strip()] if self.figures else []),
            *self.against_rule,
            *([f"{table.title}. {table.note}{cut}"] if table else []),
        ]

    @property
    def comparison(self) -> list[list[str]]:
        """The table as text, headers first."""
        if self.table is None:
            return []
        columns = self.table.page_columns
        cells = ([column.shown(i) for column in columns] for i in range(self.table.page_rows))
        rows = ([f"{text} ({span})" if span else text for text, span in row] for row in cells)
        return [[column.header for column in columns], *rows]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    summary: Summary
    key_figures: Section  # page one's numbers, for the workbook's cells
    sections: list[Section]
    appendix: list[Section]
    request: str  # as JSON
