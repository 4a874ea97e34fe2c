"""A table read by our column names, with a fault that names the cell for whatever is wrong."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import polars as pl

from app.errors import counted, quoted
from app.intake.notes import Notes
from app.intake.sheets.workbook import BROKEN, EXACT
from app.intake.tables.grid import Grid
from app.intake.tables.mapping import Mapping
from app.intake.tables.marks import DecimalMarks
from app.intake.tables.numbers import read_numbers
from app.intake.words.cells import is_nothing
from app.intake.words.hints import hint_of
from app.schemas.fields import LARGEST_NUMBER, LONGEST_TEXT
from app.schemas.instances import Layout, TableName, UploadSettings

Detail = Callable[[int], str] | str
Bounds = tuple[float, float]

ANY_NUMBER = -LARGEST_NUMBER, LARGEST_NUMBER


class Table(Mapping):
    def __init__(self, name: TableName, grid: Grid, settings: UploadSettings, notes: Notes) -> None:
        super().__init__(name, grid, settings, notes)
        self.layout: Layout | None = None
        self.headed: dict[int, str] = {}  # in a students × schools table, each column's school
        self.question = hint_of("")  # what the headers of those columns say besides
        self.used: set[int] = set()  # positions
        self.optional: set[int] = set()  # positions where a bad cell counts as empty

    @property
    def height(self) -> int:
        return len(self.grid.rows)

    def complain(self, code: str, wrong: pl.Series, position: int, detail: Detail) -> None:
        """Add a fault for each row that is wrong; `detail` is given its index."""
        indices, header = wrong.fill_null(False).arg_true(), self.grid.columns[position].header
        if position in self.optional and len(indices):
            self.notes.warn(
                "unusable_cells",
                f"The {self.name} table's column {quoted(header)} has"
                f" {counted(len(indices), 'cell')} that cannot be used, first in row"
                f" {self.grid.rows[indices[0]]}. Each counts as empty.",
            )
            return
        faults = (
            self.grid.fault(
                code, detail if isinstance(detail, str) else detail(i), self.grid.rows[i], header
            )
            for i in indices.head(20)
        )
        self.notes.extend(faults, len(indices))

    def cells(self, position: int, required: bool = False) -> pl.Series:
        cells = self.grid.cells.to_series(position)
        self.used.add(position)
        if required:
            self.complain("missing_value", cells.is_null(), position, "The cell is empty.")
        detail = "The cell holds an error or an uncalculated formula."
        return self._without("broken_cell", cells, cells == BROKEN, position, detail)

    def text(self, column: str, required: bool = False) -> pl.Series:
        parts, first = [], self.columns[column][0]
        for position in self.columns[column]:
            part = self.cells(position, required)
            if (exact := part.str.starts_with(EXACT)).any():
                rounded = exact & part.str.contains(r"e\+|\.0$")
                detail = "Excel rounds a number this long. Store it as text."
                part = self._without("rounded_id", part, rounded, position, detail)
            parts.append(part)
        text = pl.select(pl.concat_str(parts, separator="_")).to_series()
        if len(parts) > 1 and not required:
            own = (p for p, at in zip(parts, self.columns[column], strict=True) if self._is_own(at))
            some = pl.select(
                pl.any_horizontal(parts[0].is_not_null(), *(p.is_not_null() for p in own))
            )
            detail = "Only part of this id is filled in."
            self.complain("missing_value", some.to_series() & text.is_null(), first, detail)
        detail = f"The text is longer than {LONGEST_TEXT} characters."
        text = self._without("too_long", text, text.str.len_chars() > LONGEST_TEXT, first, detail)
        return text.str.replace_all(EXACT, "", literal=True)

    def number(
        self,
        position: int,
        bounds: Bounds = ANY_NUMBER,
        whole: bool = False,
        required: bool = False,
        cells: pl.Series | None = None,
    ) -> pl.Series:
        """`cells` stand in for the column's own, once words in them have been made figures."""
        text = self.cells(position, required) if cells is None else cells
        often_thousands = whole or position in self.columns.get("unit_cost", [])
        decimal = self._marks.of(position, text)
        usual = self.grid.sheet.delimiter != ";" and not often_thousands
        values, ambiguous = read_numbers(text, decimal, point_is_usual=usual)

        def cell(i: int) -> str:
            return quoted(text[i].removeprefix(EXACT))

        if ambiguous.any() and position not in self.optional:
            i = ambiguous.arg_true()[0]
            raise self._marks.question(
                f"The mark in {cell(i)} may be decimal or thousands.", position, i
            )
        unreadable = values.is_null() & text.is_not_null()
        if not required and position not in self.optional and unreadable.any():
            unreadable &= ~mapped(text.set(~unreadable, None), is_nothing, pl.Boolean)
        mark = f" with the decimal mark '{decimal}'" if decimal else ""
        self.complain(
            "not_a_number", unreadable, position, lambda i: f"{cell(i)} is not a number{mark}."
        )
        low, high = bounds
        values = self._without(
            "out_of_range",
            values,
            ~values.is_between(low, high),
            position,
            lambda i: f"{cell(i)} is outside {low:,.9g} to {high:,.9g}.",
        )
        if not whole:
            return values
        values = self._without(
            "not_whole",
            values,
            values % 1 != 0,
            position,
            lambda i: f"{cell(i)} is not a whole number.",
        )
        return values.cast(pl.Int64)

    @cached_property
    def _marks(self) -> DecimalMarks:
        return DecimalMarks(self, set(self.headed))

    def _is_own(self, position: int) -> bool:
        """One column, such as a grade, may complete the id of every choice."""
        return sum(position in each for each in self.columns.values()) == 1

    def _without(
        self, code: str, cells: pl.Series, wrong: pl.Series, position: int, detail: Detail
    ) -> pl.Series:
        if not wrong.any():
            return cells
        self.complain(code, wrong, position, detail)
        return cells.set(wrong.fill_null(False), None)


def mapped(cells: pl.Series, change: Callable[[str], Any], kind: Any) -> pl.Series:
    """Apply a function once to each distinct cell. Empty cells stay so."""
    values = cells.drop_nulls().unique()
    changed = pl.Series([change(value) for value in values], dtype=kind)
    if values.is_empty():
        return changed.clear(len(cells))
    return cells.replace_strict(values, changed, default=None, return_dtype=kind)
