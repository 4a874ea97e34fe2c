"""Read criteria as numbers, and make one number of them for each option."""

import re
from collections.abc import Sequence
from itertools import islice, permutations

import polars as pl

from app.errors import counted, quoted
from app.instance import PriorityKind
from app.intake.roles.criteria import MOST_CLASSES, Criterion, names_school
from app.intake.roles.directory import Directory
from app.intake.roles.holders import headed_columns
from app.intake.tables.column import Column
from app.intake.tables.table import Table, mapped
from app.intake.words.cells import is_figure, is_nothing, yes_or_no
from app.intake.words.classes import likely_order
from app.intake.words.spelling import some
from app.schemas.fields import LONGEST_TEXT

_ONE_NUMBER = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*)")


def option_keys(
    found: Sequence[tuple[Table, Criterion, str]], rows: pl.DataFrame, directory: Directory
) -> tuple[pl.Series, PriorityKind]:
    """Keep the file's own number where there is one, so that cutoffs show it.

    Each criterion comes with its table, and the column of `rows` that has the rows of that table.
    """
    keys, in_words, criteria = [], [], [criterion for _, criterion, _ in found]
    schools = _schools_of(criteria, directory)
    for table, criterion, at in found:
        key = pl.Series(dtype=pl.Float64).clear(len(rows))
        for number, column in criterion.columns.items():
            values, words = _lowest_first(table, criterion, column, rows, at, directory)
            key = values if number is None else values.zip_with(rows["choice"] == number, key)
        if school := schools.get(criterion.first):
            key = key.set(rows["school"] != school, 0)
            words = f"{words or criterion} at that school"
        if key.has_nulls():
            table.notes.warn(
                "missing_priorities",
                f"{counted(key.null_count(), 'application')} had nothing under"
                f" {quoted(criterion.first.header)}, and went last by it.",
            )
        keys.append(key.fill_null(strategy="max") + key.is_null())
        in_words.append(words or str(criterion))
    table.notes.understood.append(
        f"At a full school, students go by {', then by '.join(in_words)}."
    )
    if len(keys) > 1:
        named = [key.fill_null(0).alias(str(i)) for i, key in enumerate(keys)]
        return pl.select(pl.struct(named).rank("dense")).to_series(), "combined"
    if criteria[0].higher_first and criteria[0].first.is_numeric:
        return -keys[0].fill_null(0) + 0.0, "score"
    return keys[0].fill_null(0), "priority"


def _schools_of(criteria: list[Criterion], directory: Directory) -> dict[Column, str | None]:
    """Columns such as "Distance to Elm" and "Distance to Oak" each hold at one school."""
    columns = [c.first for c in criteria if None in c.columns]
    found: dict[Column, str | None] = {}
    while columns[1:] and len(headed := headed_columns(columns, directory)[1]) > 1:
        # The 2 of "Criterion 2" is no school, even where one has that number.
        found |= {c: directory.heading(s) for c, s in headed.items() if len(s) > 2}
        columns = [column for column in columns if column not in headed]
    return found


def _lowest_first(
    table: Table,
    criterion: Criterion,
    column: Column,
    rows: pl.DataFrame,
    at: str,
    directory: Directory,
) -> tuple[pl.Series, str | None]:
    """Return a value for each option, and the order in words unless it is that of numbers."""
    cells, header = table.cells(column.position), quoted(column.header)
    sign = -1 if criterion.higher_first else 1
    if names_school(column, directory):
        claimed = mapped(cells, directory.find, pl.String).gather(rows[at])
        return 1.0 + claimed.ne_missing(rows["school"]), f"{header} (first at that school)"
    if column.share(is_figure) > 0.5 or not column.sample:
        values = table.number(column.position, cells=cells)
        return sign * (values.fill_null(0) if criterion.kind == "flag" else values).gather(
            rows[at]
        ), None
    words = [
        cell for cell in cells.drop_nulls().unique(maintain_order=True) if not is_nothing(cell)
    ]
    order = table.settings.value_order.get(column.header)
    if not order and all(yes_or_no(cell) is not None for cell in words):
        yes = mapped(cells, yes_or_no, pl.Boolean).fill_null(False)
        return (2.0 - yes).gather(rows[at]), f"{header} (yes before no)"
    if not order and (figures := _figures_in(words)):  # as in "Tier 2" or "1.5 km"
        values = mapped(cells, figures.get, pl.Float64)
        return sign * values.gather(rows[at]), None
    if not order and (len(words) > MOST_CLASSES or max(map(len, words)) > LONGEST_TEXT):
        return table.number(column.position, cells=cells).gather(rows[at]), None
    if not order or set(words) - set(order):
        order = _ask_for_order(table, column, words)
    places = {word: place for place, word in enumerate(order, 1)}
    no = next((place for word, place in places.items() if yes_or_no(word) is False), None)
    is_flag = no is not None and all(yes_or_no(word) is not None for word in order)
    values = mapped(cells, places.get, pl.Float64).fill_null(no if is_flag else len(order) + 1)
    stated = f": {some(order, MOST_CLASSES)}" if column.header in table.settings.value_order else ""
    return values.gather(rows[at]), f"{header} (in the order given{stated})"


def _figures_in(words: list[str]) -> dict[str, float] | None:
    found = [_ONE_NUMBER.fullmatch(word) for word in words]
    frames = {
        each and (each[1].strip().lower(), each[3].strip().lower().rstrip("s")) for each in found
    }
    is_metric = frames == {("", "km"), ("", "m")}
    if None in frames or not (len(frames) == 1 or is_metric):
        return None
    return {
        each[0]: float(each[2].replace(",", "."))
        / (1000 if is_metric and "k" not in each[3].lower() else 1)
        for each in found
        if each
    }


def _ask_for_order(table: Table, column: Column, words: list[str]) -> list[str]:
    likely = likely_order(words)
    orders = [likely, likely[::-1], *map(list, islice(permutations(likely), 6))]
    offers = [(" > ".join(order), {"value_order": {column.header: order}}) for order in orders]
    text = f"In which order do the classes under {quoted(column.header)} go, from the first?"
    place = table.grid.fault("priority_order", text, table.grid.header_row, column.header)
    table.notes.ask(place, offers, table.grid.rows.head(3))
    return likely


def lottery_numbers(table: Table, wanted: pl.Series) -> pl.Series | None:
    """Return a number for each row, if there are any. `wanted` are the rows that need one."""
    if "lottery_number" not in table:
        return None
    position = table.columns["lottery_number"][0]
    if "lottery_number" not in table.stated:
        table.optional.add(position)
    numbers = table.number(position)
    rows = wanted.filter(numbers.gather(wanted).is_null()).unique().sort()
    if numbers.count() and len(rows):
        table.notes.warn(
            "missing_lottery_numbers",
            f"The column {quoted(table.header_of('lottery_number'))} has no lottery number in"
            f" {counted(len(rows), 'row')}, first row {table.grid.rows[rows[0]]}. Those students"
            " lose every tie.",
        )
    return numbers if numbers.count() else None
