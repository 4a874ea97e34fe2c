"""A table read by our column names, with a fault that names the cell for whatever is wrong."""

from collections.abc import Callable
from functools import cached_property

import polars as pl

from app.errors import Findings, counted, quoted, suggestion
from app.intake.columns import COLUMNS, TEXT, Columns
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
        self._used: set[int] = set()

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
        self._used.add(position)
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
        values, ambiguous = read_numbers(
            cells, self._decimal, point_is_usual=self.grid.delimiter != ";" and not often_thousands
        )

        def cell(i: int) -> str:
            return quoted(cells[i].removeprefix(EXACT))

        fix = "Set settings.decimal to '.' or ','."
        self.complain(
            ambiguous, header, lambda i: f"The mark in {cell(i)} may be decimal or thousands. {fix}"
        )
        unreadable = values.is_null() & (cells != BROKEN) & ~ambiguous
        mark = f" with the decimal mark '{self._decimal}'" if self._decimal else ""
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

    @cached_property
    def _decimal(self) -> str | None:
        if self.settings.decimal:
            return self.settings.decimal
        numeric = {p for ours, at in self.columns.items() if not ours.startswith(TEXT) for p in at}
        if self.layout == "students_by_schools":
            numeric |= set(self.unmapped())
        cells = [self.grid.cells.to_series(position) for position in numeric]
        marks = decimal_marks(pl.concat(cells)) if cells else set()
        if len(marks) > 1:
            self.header_fault("Its numbers mix decimal points and commas. Set settings.decimal.")
        return max(marks, default=None)

    def warn_of_what_is_unused(self) -> None:
        if self.grid.passed_over:
            self.findings.warnings.append(
                f"The {self.name} table's header is row {self.grid.header_row}, so"
                f" {counted(self.grid.passed_over, 'full row')} above it had to be left out."
            )
        unused = [h for p, h in enumerate(self.grid.headers) if h and p not in self._used]
        if unused:
            missing = [column for column in COLUMNS[self.name] if column not in self]
            missing = [column for column in missing if column not in map(str.casefold, unused)]
            hints = "".join(suggestion(header.casefold(), missing) for header in unused[:20])
            names = ", ".join(map(quoted, unused[:20])) + (", …" if len(unused) > 20 else "")
            self.findings.warnings.append(f"Not used from the {self.name} table: {names}.{hints}")

    def preview(self) -> TablePreview:
        headers = [header.replace(EXACT, "") for header in self.grid.headers]
        first = self.grid.cells.head(5).rows()
        return TablePreview(
            table=self.name,
            filename=self.grid.file.filename,
            headers=headers,
            columns={
                ours: ["-" * ((ours, at) in self.descending) + headers[at] for at in positions]
                for ours, positions in self.columns.items()
            },
            layout=self.layout,
            rows=self.height,
            first_rows=[[(cell or "").replace(EXACT, "")[:100] for cell in row] for row in first],
        )
