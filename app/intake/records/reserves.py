"""The table of reserved seats."""

import polars as pl

from app.errors import quoted
from app.intake.assembly.admissions import reserve_faults
from app.intake.roles.directory import Directory
from app.intake.tables.table import Table
from app.schemas.admissions import Reserve
from solver.model.rules import MOST_SEATS


def read_reserves(table: Table, directory: Directory) -> list[Reserve]:
    table.require("tag", *([] if "share" in table else ["seats"]))
    table.notes.raise_any()
    empty = pl.Series(dtype=pl.String).clear(table.height)
    tags = table.text("tag", required=True)
    schools, unused = (table.text(n) if n in table else empty for n in ("school", "unused"))
    seats = (
        table.number(table["seats"].position, (0, MOST_SEATS), True) if "seats" in table else empty
    )
    shares = _shares(table) if "share" in table else empty
    table.notes.raise_any()
    size = table["seats" if "seats" in table else "share"].position
    detail = "A reserve needs exactly one of 'seats' and 'share'."
    table.complain("missing_value", seats.is_null() == shares.is_null(), size, detail)
    rules = unused.str.to_lowercase().fill_null("open")
    if "unused" in table:
        table.complain(
            "invalid_value",
            ~rules.is_in(["open", "empty"]),
            table["unused"].position,
            lambda i: f"{quoted(unused[i])} is neither 'open' nor 'empty'.",
        )
    table.notes.raise_any()
    reserves = [
        Reserve(tag=tag, school=c and (directory.find(c) or c), seats=n, share=share, unused=rule)
        for tag, c, n, share, rule in zip(tags, schools, seats, shares, rules, strict=True)
    ]
    header = table["school" if "school" in table else "tag"].header
    for i, code, detail in reserve_faults(reserves, directory.ids):
        table.notes.extend([table.grid.fault(code, detail, table.grid.rows[i], header)], 1)
        if table.notes.count >= 20:
            break
    return reserves


def _shares(table: Table) -> pl.Series:
    """A share is a fraction, or has a percent sign."""
    position = table["share"].position
    cells = table.cells(position)
    values = table.number(position, (0, 100), cells=cells.str.strip_chars_end("% \u00a0"))
    shares = (values / 100).round(12).zip_with(cells.str.ends_with("%").fill_null(False), values)
    table.complain("out_of_range", shares > 1, position, "A share is at most 1. Write 0.15 or 15%.")
    return shares
