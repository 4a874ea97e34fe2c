"""The columns that may decide who goes first at a school."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from app.errors import quoted
from app.intake.roles.directory import Directory
from app.intake.tables.column import Column
from app.intake.tables.table import Table
from app.intake.words.cells import is_figure, yes_or_no
from app.intake.words.scales import figure_of
from app.intake.words.vocabulary import Topic

Kind = Literal["flag", "school", "tier", "points", "distance"]
MOST_CLASSES = 20


@dataclass(frozen=True)
class Criterion:
    columns: dict[int | None, Column]  # by the number of the choice, or one for all
    kind: Kind
    higher_first: bool
    likely: bool = True
    no_first: bool = False  # as under "Late application"

    @property
    def first(self) -> Column:
        return next(iter(self.columns.values()))

    def reversed(self) -> "Criterion":
        return replace(self, higher_first=not self.higher_first)

    def __str__(self) -> str:
        header = quoted(self.first.header)
        if self.kind == "flag":
            return f"{header} ({'no' if self.no_first else 'yes'} first)"
        if self.kind == "school" or not self.first.share(lambda c: any(map(str.isdigit, c))):
            return header
        return f"{'highest' if self.higher_first else 'lowest'} {header}"


def mapped_criteria(table: Table, name: str) -> list[Criterion]:
    """Return those that are mapped as 'priority' or as 'score'. Empty columns give none."""
    names: dict[int | None, str] = {n: f"{name} {n}" for n in table.numbers_of(name)}
    names = {None: name} if name in table else names
    found = []
    for i in range(max((len(table.columns[each]) for each in names.values()), default=0)):
        at = {
            n: table.columns[each][i] for n, each in names.items() if i < len(table.columns[each])
        }
        n = next(iter(at))
        higher_first = name == "score" or (names[n], at[n]) in table.descending
        columns = {n: table.grid.columns[position] for n, position in at.items()}
        is_flag = columns[n].is_yes_no or (
            name == "priority" and higher_first and columns[n].is_zero_one
        )
        kind: Kind = "flag" if is_flag else "points" if higher_first else "tier"
        found.append(Criterion(columns, kind, higher_first))
    filled = (
        table.grid.cells.to_series(c.position).count() for f in found for c in f.columns.values()
    )
    return found if any(filled) else []


def possible_criteria(table: Table, directory: Directory) -> list[Criterion]:
    """Return the unused columns that may be criteria, with distance last."""
    choices = table.numbers_of("choice")
    free = [c for c in table.free("rank")[:500] if c.position not in table.headed]
    free = [c for c in free if c.position not in table.used]
    found, by_stem = [], dict[str, dict[int | None, Column]]()
    for column in free:
        if column.hint.number in choices and column.hint.stem:
            by_stem.setdefault(column.hint.stem, {})[column.hint.number] = column
    series = {
        c: each for each in by_stem.values() if len(each) == len(choices) > 1 for c in each.values()
    }
    for column in free:
        columns = series.get(column, {None: column})
        if column is next(iter(columns.values())) and (kind := _kind(table, directory, column)):
            likely = kind != "flag" or column.hint.has(Topic.CLAIM, Topic.PRIORITY, Topic.AREA)
            no_first = kind == "flag" and column.hint.has(Topic.AGAINST)
            higher_first = kind == "points" or (kind == "flag" and column.is_zero_one)
            found.append(Criterion(columns, kind, higher_first and not no_first, likely, no_first))
    return sorted(found, key=lambda c: (c.kind == "distance", not c.first.hint.has(Topic.TOTAL)))


def _kind(table: Table, directory: Directory, column: Column) -> Kind | None:
    hint = column.hint
    if not column.answers or (column.distinct == 1 and not column.cells.has_nulls()):
        return "school" if names_school(column, directory) else None
    if column.is_yes_no:
        return None if hint.has(Topic.ASIDE) and not hint.has(Topic.CLAIM) else "flag"
    if names_school(column, directory):
        return "school"
    if column.is_zero_one and hint.has(Topic.CLAIM, Topic.PRIORITY):
        return "flag"
    has_figures = column.share(lambda cell: any(map(str.isdigit, cell))) > 0.5
    if hint.has(Topic.DISTANCE) and has_figures:
        return "distance"
    if hint.has(Topic.POINTS) and column.share(lambda c: is_figure(c) or figure_of(c)) > 0.5:
        return "tier" if hint.has(Topic.RANK) else "points"
    if hint.has(Topic.PRIORITY) and (has_figures or column.distinct <= MOST_CLASSES):
        return "tier"
    if hint.has(Topic.CLAIM) and not hint.has(Topic.AREA):
        counts = column.share(re.compile(r"\d").fullmatch) == 1 and "0" in column.sample
        coded = column.distinct == 2 and hint.says(Topic.CLAIM)  # as 1 and 2, or -1 and 0
        if counts or coded or (column.distinct <= 3 and not has_figures):
            return "points" if counts else "tier"
    of_merit = table.layout != "row_per_choice" and hint.says(Topic.RANK, Topic.STUDENT)
    return "tier" if of_merit and column.is_numeric else None


def names_school(column: Column, directory: Directory) -> bool:
    """Whether it gives a claim at one school, as that of a sibling does."""
    if column.is_numeric and not column.hint.has(Topic.SCHOOL):
        return False
    return column.hint.has(Topic.CLAIM) and column.share(directory.find) >= 0.5


def as_settings(table: Table, criteria: Sequence[Criterion], **more: Any) -> dict[str, Any]:
    """Return the settings that make these the only criteria."""

    def headers(number: int | None) -> list[str]:
        chosen = ((each, each.columns.get(number) or each.columns.get(None)) for each in criteria)
        return ["-" * each.higher_first + column.header for each, column in chosen if column]

    named = [name for name in table.columns if name.startswith(("priority", "score"))]
    mapping: dict[str, Any] = dict.fromkeys([*named, "priority"])
    if any(None not in each.columns for each in criteria):
        mapping |= {f"priority {n}": headers(n) or None for n in table.numbers_of("choice")}
    elif criteria:
        mapping["priority"] = headers(None)
    orders = {
        column.header: sorted(
            column.cells.drop_nulls().unique().sort(), key=lambda c: bool(yes_or_no(c))
        )
        for each in criteria
        for column in each.columns.values()
        if each.no_first and not column.is_numeric
    }
    return table.mapped_as(**mapping, **more) | ({"value_order": orders} if orders else {})
