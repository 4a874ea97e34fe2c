"""Leave out rows that are no record: footers, totals, export stamps and repeated headers."""

import re
from collections.abc import Callable

import polars as pl

from app.errors import counted
from app.intake.roles.directory import Directory
from app.intake.tables.table import Table
from app.intake.words.cells import MOMENT, NOTE, SUM, TOTAL, is_figure

_SENTENCE = r"(\S+ +){3}"
_TAIL = 10


def drop_repeated_headers(table: Table) -> None:
    """A printed list repeats its header on every page."""
    grid = table.grid
    if grid.header_row and (grid.cells.to_series(0) == grid.headers[0]).any():
        same = (pl.nth(i).fill_null("") == header for i, header in enumerate(grid.headers))
        repeats = grid.cells.select(pl.all_horizontal(same)).to_series()
        if len(grid.headers) > 1 and not grid.headers[0].isdigit():
            _leave_out(table, repeats, repeats & False)


def drop_stray_schools(table: Table, is_cited: Callable[[str], bool]) -> None:
    cells = table.grid.cells
    ids = cells.to_series(table.columns["school"][0])
    seats = cells.to_series(table.columns["capacity"][0])
    figures = seats.str.replace_all(r"\.0$|[.,\s'’]", "").cast(pl.Int64, strict=False)
    is_total = _any_cell(cells, TOTAL, ids.is_null()) | _matches(ids, f"{TOTAL}|{SUM}")
    is_total |= ids.is_null() & _is_last(ids.is_null())
    # A total sums all the other rows, or those since the one before.
    own = figures.set(is_total, 0).fill_null(0)
    sections = pl.DataFrame({"seats": own, "section": is_total.cum_sum(reverse=True)})
    part = sections.select(pl.col("seats").sum().over("section")).to_series()
    sums = is_total & ((figures == own.sum()) | (figures == part)).fill_null(False) & (len(ids) > 1)
    no_seats = figures.is_null() & ~_matches(seats, r"^\x01?[-+−]?[\d.,]+$")
    notes = no_seats & (_any_cell(cells, NOTE, no_seats) | _matches(ids, MOMENT))
    lone = seats.is_null() & _is_last(no_seats | sums)
    doubtful = (is_total & _matches(ids, r"(?i)total(e?s)?:?$")) | (
        lone & (_after_gap(table, lone) | _matches(ids, _SENTENCE))
    )
    if (alone := seats.is_null() & _is_alone(cells)).any():  # as a district above its schools
        labels = cells.filter(alone).select(pl.coalesce(pl.all())).to_series()
        doubtful |= _scattered(alone, pl.Series([not is_cited(label) for label in labels]))
    _leave_out(table, sums | notes, doubtful)


def drop_stray_students(table: Table, directory: Directory, applicants: pl.Series) -> None:
    """A row with a student alone is an empty list, so a footer must look unlike the students."""
    cells = table.grid.cells
    first = cells.to_series(0)
    ids = cells.to_series(table.columns["student"][0]) if "student" in table else first
    idle = _names_no_school(table, directory)
    if idle.any():
        idle &= ~ids.is_in(applicants.implode()).fill_null(False)
    last = pl.int_range(len(ids), eager=True) >= len(ids) - _TAIL
    # Totals of ranks, or counts that happen to be schools' numbers, fill a row like a student's.
    totals = last & (
        _matches(ids.set(~last, None), TOTAL) | _matches(first.set(~last, None), TOTAL)
    )
    totals &= _only_figures(table, totals)
    counts = _counts(table, directory, ids) & ~idle
    if not (idle.any() or totals.any() or counts.any()) or (idle.all() and table.layout):
        return
    usual = ids.filter(~idle if not idle.all() else ~_is_last(_matches(ids, NOTE)))

    def unlike(pattern: str) -> pl.Series:
        found = _matches(ids.set(~idle, None), pattern)
        return found & (found.any() and not _matches(usual, pattern).any())

    trailing = _is_last(idle | totals) & idle
    lone = _is_alone(cells)
    no_id = idle & ids.is_null() & (trailing | _any_cell(cells, NOTE, idle))
    certain = totals | no_id | unlike(NOTE) | (lone & unlike(_SENTENCE))
    if table.layout:
        certain |= trailing & (unlike(MOMENT) | (lone & unlike(r"^\D* \D*$") & unlike(r"^\D+$")))
        certain |= trailing & lone & ("student" not in table)
    heading = unlike(r"^\D+$") | unlike(r"\D \d")  # as "Class 5A", above its pupils
    footer = trailing & (_after_gap(table, trailing) | unlike(" "))
    doubtful = (lone & (heading | footer)) | counts
    if (trailing == idle).all() and _matches(usual.head(100), r"^\D+ \D+$").all():
        doubtful |= trailing & lone  # among names, a note looks like any other
    _leave_out(table, certain, doubtful & bool(table.layout))


def _names_no_school(table: Table, directory: Directory) -> pl.Series:
    cells = table.grid.cells
    holders = table.positions_of(c for c in table.columns if c.startswith(("school", "choice")))
    if not table.layout:
        holders = set(range(cells.width)) - table.positions_of(["student"])
    positions = sorted(holders | table.headed.keys())
    empty = [pl.nth(at).is_null() for at in positions] or [pl.repeat(True, pl.len())]
    idle = cells.select(pl.all_horizontal(empty)).to_series()
    tail = cells.tail(_TAIL)
    # A stamp may fill several cells, or stand in a later one.
    for i in (_matches(tail.to_series(0), NOTE) | tail.to_series(0).is_null()).arg_true():
        named = [cell for at in holders if (cell := tail[i, at]) and directory.find(cell)]
        if not named and not any(is_figure(tail[i, at] or "") for at in table.headed):
            idle[table.height - len(tail) + i] = True
    return idle


def _counts(table: Table, directory: Directory, ids: pl.Series) -> pl.Series:
    """Mark the last rows that have a label and figures, none of which is a school."""
    found = pl.zeros(table.height, pl.Boolean, eager=True)
    holders = table.positions_of(c for c in table.columns if c.startswith(("school", "choice ")))
    for i in range(table.height - 1, max(table.height - _TAIL, 0), -1):
        cells = [cell for at in holders if (cell := table.grid.cells[i, at])]
        if not all(is_figure(cell) and not directory.knows(cell) for cell in cells):
            break
        found[i] = bool(cells) and bool(re.fullmatch(r"[^\d@]+", ids[i] or ""))
    if found.any() and _matches(ids.filter(~found).head(100), r"^[^\d@]+$").any():
        found &= not any(
            table.grid.columns[at].is_numeric for at in holders
        )  # a name, a wrong code
    return found


def _is_alone(cells: pl.DataFrame) -> pl.Series:
    return cells.select(pl.sum_horizontal(pl.all().is_not_null()) == 1).to_series()


def _only_figures(table: Table, rows: pl.Series) -> pl.Series:
    words = pl.sum_horizontal(pl.all().str.contains(r"\p{L}").cast(pl.Int32))
    return _scattered(rows, table.grid.cells.filter(rows).select(words <= 1).to_series())


def _any_cell(cells: pl.DataFrame, pattern: str, rows: pl.Series) -> pl.Series:
    found = cells.filter(rows).select(pl.any_horizontal(pl.all().str.contains(pattern)))
    return _scattered(rows, found.to_series().fill_null(False))


def _scattered(rows: pl.Series, values: pl.Series) -> pl.Series:
    return rows.clone().scatter(rows.arg_true(), values) if len(values) else rows


def _matches(cells: pl.Series, pattern: str) -> pl.Series:
    return cells.str.contains(pattern).fill_null(False)


def _is_last(rows: pl.Series) -> pl.Series:
    """Keep those that only their like follow."""
    return (~rows).cum_sum(reverse=True) == 0


def _after_gap(table: Table, rows: pl.Series) -> pl.Series:
    gaps = (table.grid.rows.diff() > 1).fill_null(False)
    return ((gaps & rows).cum_sum() > 0) & rows & (gaps.sum() <= _TAIL and not gaps.head(3).all())


def _leave_out(table: Table, certain: pl.Series, doubtful: pl.Series) -> None:
    stated, grid = table.settings.stray_rows, table.grid
    if stated == "keep":
        return
    doubts = grid.rows.filter(doubtful & ~certain)
    if stated == "drop":
        certain |= doubtful
    elif len(doubts):
        text = (
            f"The {table.name} table has {counted(len(doubts), 'row')} like a total or a note,"
            f" first row {doubts[0]}. Should such rows be left out?"
        )
        offers = [("Leave them out", {"stray_rows": "drop"}), ("Keep them", {"stray_rows": "keep"})]
        table.notes.ask(grid.fault("stray_rows", text, doubts[0]), offers, doubts, "they are kept")
    if len(rows := grid.rows.filter(certain)):
        count = counted(len(rows), "row")
        table.notes.warn(
            "stray_rows_dropped",
            f"The {table.name} table has {count} like a total or a note, first row {rows[0]}. Such"
            " rows were left out; if that is wrong, set settings.stray_rows to 'keep'.",
            f"{count} of notes or totals in the {table.name} table",
        )
        table.grid = grid.keeping(~certain)
