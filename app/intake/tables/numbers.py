"""Numbers as people write them. A mark that could be decimal or thousands is never guessed."""

from typing import NamedTuple

import polars as pl

from app.intake.sheets.workbook import EXACT

_GAP = r"[ '’\u00a0\u202f]"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


class Numbers(NamedTuple):
    values: pl.Series  # null where the cell is empty, unreadable or ambiguous
    ambiguous: pl.Series


def _pattern(decimal: str) -> str:
    thousands = "," if decimal == "." else r"\."
    digits = rf"(\d+|[1-9]\d{{0,2}}({thousands}\d{{3}})+|[1-9]\d{{0,2}}({_GAP}\d{{3}})+)"
    return rf"^[+-]?({digits}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?$"


def decimal_marks(cells: pl.Series) -> set[str]:
    """Return the decimal marks that these cells prove: those of numbers that read only one way."""
    marked = cells.filter(cells.str.contains(r"[.,]")).str.replace("−", "-")
    point, comma = (marked.str.contains(_pattern(mark)) for mark in ".,")
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def read_numbers(cells: pl.Series, decimal: str | None, point_is_usual: bool) -> Numbers:
    """`decimal` is the mark that the settings or the table's other numbers give, if any."""
    plain = cells.cast(pl.Int64, strict=False)
    if plain.null_count() == cells.null_count():
        return Numbers(plain.cast(pl.Float64), plain.is_null() & False)
    text, ambiguous = cells.str.replace("−", "-"), plain.is_null() & False
    if decimal is None:
        ambiguous = text.str.contains(_EITHER).fill_null(False)
        # Among 1.234 and 5.678 a point is decimal. It may well mark thousands beside a bare 855,
        # and so may that of 1.200 beside a bare 85, which would have kept its zeros too.
        padded = (ambiguous & text.str.ends_with("0")).any()
        if point_is_usual and not (plain.abs() >= (1 if padded else 100)).any():
            ambiguous &= text.str.contains(",", literal=True).fill_null(False)
    mark = decimal or "."
    digits = text.str.replace_all(f"[^-+eE0-9{mark}]", "").str.replace(",", ".", literal=True)
    column = pl.select(
        pl.when(text.str.starts_with(EXACT))
        .then(text.str.slice(1))
        .when(text.str.contains(_pattern(mark)) & ~ambiguous)
        .then(digits)
    )
    return Numbers(column.to_series().cast(pl.Float64, strict=False), ambiguous)
