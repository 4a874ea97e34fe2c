"""Warnings on a table that could be read: what was left out, and what may not be what it seems.

They name rows and never quote a student's id, since they outlive the instance's records.
"""

from collections.abc import Iterator

import polars as pl

from app.errors import counted, quoted, suggestion
from app.intake.columns import COLUMNS, TEXT
from app.intake.rosters import TOTAL
from app.intake.table import Table

_SENTENCE = r": |^\*|(\S+ +){3}"
_DAMAGED_BY_EXCEL = r"^(\d([.,]\d+)?E\+[1-9]\d|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!))$"


def table_warnings(table: Table) -> list[str]:
    return [*_left_out(table), *_totals_and_notes(table), *_damaged_ids(table)]


def _left_out(table: Table) -> Iterator[str]:
    grid = table.grid
    if grid.passed_over:
        yield (
            f"The {table.name} table's header is row {grid.header_row}, so"
            f" {counted(grid.passed_over, 'full row')} above it had to be left out."
        )
    unused = [(p, h) for p, h in enumerate(grid.headers) if p not in table.used]
    if named := [header for _, header in unused if header]:
        missing = [column for column in COLUMNS[table.name] if column not in table]
        missing = [column for column in missing if column not in map(str.casefold, named)]
        hints = {quoted(h): suggestion(h.casefold(), missing).strip().lower() for h in named[:20]}
        names = [f"{name} ({hint})" if hint else name for name, hint in hints.items()]
        more = ", …" if named[20:] else ""
        yield f"Not used from the {table.name} table: {', '.join(names)}{more}."
    filled = (grid.cells.to_series(p).is_not_null() for p, header in unused if not header)
    rows = [*grid.overhanging[:1], *(grid.rows[i] for f in filled for i in f.arg_true()[:1])]
    if rows:
        split = f" If a {grid.delimiter!r} split a cell, put the cell in quotation marks."
        yield (
            f"The {table.name} table has cells under no header, first in row {min(rows)}. They"
            f" were not used.{split if grid.delimiter else ''}"
        )


def _totals_and_notes(table: Table) -> Iterator[str]:
    key = COLUMNS[table.name][0]
    cells = table.grid.cells
    ids = cells.to_series(table.columns[key][0])
    alone = cells.select(pl.sum_horizontal(pl.all().is_not_null()) == 1).to_series()
    is_note = alone & ids.str.contains(_SENTENCE) & (cells.width > 1)
    suspects = table.grid.rows.filter(ids.str.contains(TOTAL) | is_note)
    if rows := [row for row in suspects if row != table.total_row]:
        yield (
            f"The {table.name} table has {counted(len(rows), 'row')} like a total or a note, first"
            f" row {rows[0]}. Each was read as a {key}; delete those that are not."
        )


def _damaged_ids(table: Table) -> Iterator[str]:
    for position in sorted(table.positions_of(c for c in table.columns if c.startswith(TEXT))):
        damaged = table.grid.cells.to_series(position).str.contains(_DAMAGED_BY_EXCEL)
        if len(rows := table.grid.rows.filter(damaged)):
            yield (
                f"The {table.name} table's column {quoted(table.grid.headers[position])} has"
                f" {counted(len(rows), 'cell')} like 1.2E+11 or #N/A, first in row {rows[0]}. A"
                " spreadsheet may have lost the real text, and equal cells count as the same."
            )
