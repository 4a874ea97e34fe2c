"""Warn of what a table holds beyond what was read, and of ids that a spreadsheet has damaged."""

from app.errors import counted, quoted, suggestion
from app.intake.tables.names import COLUMNS, TEXT
from app.intake.tables.table import Table

_DAMAGED_BY_EXCEL = r"^(\d([.,]\d+)?E\+[1-9]\d|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!))$"


def check_widths(table: Table) -> None:
    grid = table.grid.upright or table.grid
    faults = (
        grid.fault(
            "shifted_row",
            f"This row has {length} cells, but the header has {len(grid.headers)}. Put quotation"
            f" marks around a cell that contains {grid.sheet.delimiter!r}, or check"
            " settings.delimiter and settings.header_rows.",
            row,
        )
        for row, length in grid.too_wide.items()
    )
    table.notes.extend(faults, len(grid.too_wide))


def warn_of_leftovers(table: Table) -> None:
    grid, notes = table.grid.upright or table.grid, table.notes
    if grid.passed_over:
        count = counted(grid.passed_over, "full row")
        notes.warn(
            "rows_above_header",
            f"The {table.name} table's header is row {grid.header_row}, so {count} above it had to"
            " be left out.",
            f"{count} above the header of the {table.name} table",
        )
    if grid.rows.is_in(grid.sheet.merged_rows).any():
        notes.warn(
            "merged_cells",
            f"The {table.name} table has cells merged over several rows. Each of those rows got the"
            " whole value, not a share of it.",
        )
    _unused_columns(table)
    _damaged_ids(table)


def _unused_columns(table: Table) -> None:
    grid = table.grid
    known = table.used | table.unused
    unused = [(p, h) for p, h in enumerate(grid.headers) if p not in known]
    if named := [header for _, header in unused if header]:
        missing = [column for column in COLUMNS[table.name] if column not in table]
        missing = [column for column in missing if column not in map(str.casefold, named)]
        hints = {quoted(h): suggestion(h.casefold(), missing).strip().lower() for h in named[:20]}
        names = [f"{name} ({hint})" if hint else name for name, hint in hints.items()]
        more = ", …" if named[20:] else ""
        table.notes.warn(
            "unused_columns",
            f"Not used from the {table.name} table: {', '.join(names)}{more}.",
            f"{counted(len(named), 'column')} of the {table.name} table",
        )
    filled = (grid.cells.to_series(p).is_not_null() for p, header in unused if not header)
    rows = [*grid.overhanging[:1], *(grid.rows[i] for f in filled for i in f.arg_true()[:1])]
    if rows:
        delimiter = grid.sheet.delimiter
        split = f" If a {delimiter!r} split a cell, put the cell in quotation marks."
        table.notes.warn(
            "cells_without_header",
            f"The {table.name} table has cells under no header, first in row {min(rows)}. They"
            f" were not used.{split if delimiter else ''}",
        )


def _damaged_ids(table: Table) -> None:
    for position in sorted(table.positions_of(c for c in table.columns if c.startswith(TEXT))):
        damaged = table.grid.cells.to_series(position).str.contains(_DAMAGED_BY_EXCEL)
        if len(rows := table.grid.rows.filter(damaged)):
            table.notes.warn(
                "damaged_ids",
                f"The {table.name} table's column {quoted(table.grid.columns[position].header)} has"
                f" {counted(len(rows), 'cell')} like 1.2E+11 or #N/A, first in row {rows[0]}. A"
                " spreadsheet may have lost the real text, and equal cells count as the same.",
            )
