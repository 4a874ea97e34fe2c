"""When each row of a form was sent."""

import re

import polars as pl

from app.intake.tables.column import MOSTLY
from app.intake.tables.table import Table, mapped
from app.intake.words.spelling import folded
from app.intake.words.vocabulary import Topic

_PARTS = (
    r"^(?<a>\d{1,4})[-/.](?<b>\d{1,2})[-/.](?<c>\d{1,4})"
    r"(?:[ T,]+(?<hour>\d{1,2})[:h](?<minute>\d\d)(?::(?<second>\d\d))?[.\d]*\s*(?<half>[ap])?)?"
)
_MONTHS = (
    "jan|ene", "fe[bv]", "mar", "a[pbv]r", "ma[yi]", "jun|juin", "jul|juil", "au?g|aou", "se[pt]",
    "o[cu]t", "nov", "d[ei][cz]",
)  # fmt: skip
_IN_WORDS = re.compile(
    r"(?:[a-z-]+\.?,? )??(?:(?P<day>\d\d?)(?: de |[ -]))?(?P<month>[a-z]{3,})\.?"
    r"(?: (?P<after>\d\d?),?)?(?: de |[ -])(?P<year>\d{4}|\d\d)\b\D{0,8}(?P<time>.*)"
)


def _in_figures(cell: str) -> str | None:
    """Read "Feb 3, 2026 10:00 AM", "3 de febrero de 2026" or "03-Feb-26"."""
    if not (found := _IN_WORDS.fullmatch(folded(cell[:60]))):
        return None
    month = next((n for n, each in enumerate(_MONTHS, 1) if re.match(each, found["month"])), None)
    day = found["day"] or found["after"]
    return f"20{found['year'][-2:]}-{month}-{day:0>2} {found['time']}" if month and day else None


def sent_at(table: Table) -> pl.Series:
    """Return numbers that rise with time, or nulls if no column tells it."""
    free = [c for c in table.free()[:50] if not c.hint.has(Topic.BIRTH)]
    dated = [c for c in free if c.is_moment or c.share(_in_figures) >= MOSTLY]
    dated = [c for c in dated if c.hint.has(Topic.TIME) or c.share(lambda cell: ":" in cell)]
    if not dated:
        return pl.Series(dtype=pl.Int64).clear(table.height)
    cells = table.grid.cells.to_series(dated[0].position)
    if not dated[0].is_moment:
        cells = mapped(cells, _in_figures, pl.String)
    cells = cells.str.to_lowercase().str.replace("t", "T")
    parts = cells.str.extract_groups(_PARTS).struct.unnest()
    parts = parts.with_columns(pl.exclude("half").cast(pl.Int64, strict=False))
    a, b, c, hour, half = map(pl.col, ("a", "b", "c", "hour", "half"))
    hours = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    seconds = (hours * 60 + pl.col("minute")) * 60 + pl.col("second").fill_null(0)
    readings = [
        parts.select(((year * 13 + month) * 32 + day) * 86_400 + seconds.fill_null(0)).to_series()
        for year, month, day in ((a, b, c), (c, b, a), (c, a, b))
        if parts.select(((month <= 12) & (day <= 31) & (year > 12)).all()).item()
    ]
    # Between day first and month first, the answers of one round lie closest together.
    spans = [each.max() - each.min() if each.count() else 0 for each in readings]  # type: ignore[operator]
    return readings[spans.index(min(spans))] if readings else parts["a"].clear(table.height)
