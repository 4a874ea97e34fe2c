"""A table read by our column names, with a fault that names the cell for whatever is wrong."""

from collections.abc import Callable
from functools import cached_property

import polars as pl

from app.errors import Findings, quoted
from app.intake.columns import COORDINATES, TEXT, Columns
from app.intake.grid import Grid
from app.intake.numbers import decimal_marks, read_numbers
from app.intake.workbook import BROKEN, EXACT
from app.schemas.fields import LARGEST_NUMBER, LONGEST_TEXT
from app.schemas.instances import Layout, TableName, TablePreview, UploadSettings


class Table(Columns):
    def __init__(
        self, name: TableName, grid: Grid, settings: UploadSettings, findings: Findings
    ) -> None:
        super().__init__(name, grid, settings, findings)
        self.layout: Layout | None = None
        self.height = len(grid.rows)
        self.used: set[int] = set()  # positions
        self.total_row: int | None = None  # a row that was left out as the sum of the others

    def complain(self, wrong: pl.Series, header: str, detail: Callable[[int], str] | str) -> None:
        """Add a fault for each row that is wrong; `detail` is given its index."""
        indices = wrong.fill_null(False).arg_true()
        faults = (
            self.grid.fault(
                detail if isinstance(detail, str) else detail(i), self.grid.rows[i], header
            )
            for i in indices.head(20)
        )
        self.findings.extend(faults, len(indices))

    def cells(self, position: int, required: bool = False) -> pl.Series:
        cells, header = self.grid.cells.to_series(position), self.grid.headers[position]
        self.used.add(position)
        self.complain(
            cells == BROKEN, header, "The cell holds an error or an uncalculated formula."
        )
        if required:
            self.complain(cells.is_null(), header, "The cell is empty.")
        return cells

    def text(self, column: str, required: bool = False) -> pl.Series:
        parts = [self.cells(position, required) for position in self.columns[column]]
        header = self.header_of(column)
        for part in parts:
            rounded = part.str.starts_with(EXACT) & part.str.contains(r"e\+|\.0$")
            self.complain(rounded, header, "Excel rounds a number this long. Store it as text.")
        text = pl.select(pl.concat_str(parts, separator="_")).to_series()
        if len(parts) > 1 and not required:
            some = pl.select(pl.any_horizontal(part.is_not_null() for part in parts)).to_series()
            self.complain(some & text.is_null(), header, "Only part of this id is filled in.")
        too_long = text.str.len_chars() > LONGEST_TEXT
        self.complain(too_long, header, f"The text is longer than {LONGEST_TEXT} characters.")
        return text.str.replace_all(EXACT, "", literal=True)

    def number(
        self,
        position: int,
        bounds: tuple[float, float] = (-LARGEST_NUMBER, LARGEST_NUMBER),
        whole: bool = False,
        required: bool = False,
    ) -> pl.Series:
        cells, header = self.cells(position, required), self.grid.headers[position]
        often_thousands = whole or position in self.columns.get("unit_cost", [])
        decimal = self._decimal(position)
        values, ambiguous = read_numbers(
            cells, decimal, point_is_usual=self.grid.delimiter != ";" and not often_thousands
        )

        def cell(i: int) -> str:
            return quoted(cells[i].removeprefix(EXACT))

        fix = "Set settings.decimal to '.' or ','."
        self.complain(
            ambiguous, header, lambda i: f"The mark in {cell(i)} may be decimal or thousands. {fix}"
        )
        unreadable = values.is_null() & (cells != BROKEN) & ~ambiguous
        mark = f" with the decimal mark '{decimal}'" if decimal else ""
        self.complain(unreadable, header, lambda i: f"{cell(i)} is not a number{mark}.")
        low, high = bounds
        outside = ~values.is_between(low, high)
        self.complain(outside, header, lambda i: f"{cell(i)} is outside {low:,.9g} to {high:,.9g}.")
        if whole:
            fractional = (values % 1 != 0) & ~outside
            self.complain(fractional, header, lambda i: f"{cell(i)} is not a whole number.")
        return values.cast(pl.Int64, strict=False) if whole else values

    def sort_keys(self, column: str) -> list[pl.Series]:
        """Return the numbers that make a priority or a score, negated where `-` asks for it."""
        return [
            self.number(position) * (-1 if (column, position) in self.descending else 1)
            for position in self.columns[column]
        ]

    def _decimal(self, position: int) -> str | None:
        in_places, in_others = self._proved_marks
        has_point = self.grid.cells.to_series(position).str.contains(".", literal=True).any()
        if position in self.positions_of(["latitude", "longitude"]):  # never in the thousands
            return "." if has_point else ","
        if position in self.positions_of(COORDINATES):
            return in_places or self.settings.decimal or in_others
        # Coordinates are often pasted in with points, so theirs cannot make 1.000 a single seat.
        doubtful = in_places == "." and (has_point or self.grid.delimiter == ";")
        return self.settings.decimal or in_others or (None if doubtful else in_places)

    @cached_property
    def _proved_marks(self) -> tuple[str | None, str | None]:
        """The decimal marks that the coordinates prove, and that the other numbers do."""
        places = self.positions_of(COORDINATES)
        others = self.positions_of(c for c in self.columns if not c.startswith(TEXT)) - places
        if self.layout == "students_by_schools":
            others |= set(self.unmapped())
        return self._mark_in(places), self._mark_in(others)

    def _mark_in(self, positions: set[int]) -> str | None:
        cells = [self.grid.cells.to_series(position) for position in positions]
        marks = decimal_marks(pl.concat(cells)) if cells else set()
        if len(marks) > 1 and not self.settings.decimal:
            self.header_fault("Its numbers mix decimal points and commas. Set settings.decimal.")
        return (self.settings.decimal or ".") if len(marks) > 1 else max(marks, default=None)

    def preview(self) -> TablePreview:
        headers = [header.replace(EXACT, "") for header in self.grid.headers]
        first = self.grid.cells.head(5).rows()
        return TablePreview(
            table=self.name,
            filename=self.grid.file.filename,
            sheet=self.grid.sheet,
            header_row=self.grid.header_row,
            headers=headers,
            columns={
                ours: ["-" * ((ours, at) in self.descending) + headers[at] for at in positions]
                for ours, positions in self.columns.items()
            },
            layout=self.layout,
            rows=self.height,
            first_rows=[[(cell or "").replace(EXACT, "")[:100] for cell in row] for row in first],
        )
