"""Whether the numbers of a priority column are positions, tiers or points."""

import polars as pl

from app.intake.roles.criteria import MOST_CLASSES, Criterion
from app.intake.tables.table import Table
from app.intake.words.vocabulary import Topic


def _values(table: Table, criterion: Criterion) -> pl.DataFrame:
    """Return its first column beside the school that each value holds at."""
    number = next(iter(criterion.columns))
    school = "school" if number is None else f"choice {number}"
    parts = [table.grid.columns[at].cells for at in table.columns.get(school, [])]
    values = criterion.first.cells.str.replace(",", ".", literal=True).str.strip_chars("\x01")
    at = pl.concat_str(parts, separator="_") if parts else pl.lit("")
    return pl.select(value=values.cast(pl.Float64, strict=False), school=at).drop_nulls()


def is_strict(table: Table, criterion: Criterion) -> bool:
    if not criterion.first.is_numeric or _is_round(criterion):
        return False
    values = _values(table, criterion)
    return values.n_unique() >= 0.95 * len(values) and criterion.first.distinct > MOST_CLASSES


def _is_round(criterion: Criterion) -> bool:
    column = criterion.first
    return column.is_whole and column.share(lambda cell: cell.removesuffix(".0")[-1] in "05") == 1


def may_be_points(table: Table, criterion: Criterion) -> bool:
    """Tiers count up from 1, and a school's own order has no ties. Points do neither."""
    column = criterion.first
    if not column.is_numeric or column.distinct < 2 or column.hint.has(Topic.RANK, Topic.DISTANCE):
        return False
    if _is_round(criterion) or column.is_zero_one:
        return True
    rows = _values(table, criterion)
    values = rows["value"]
    if rows.n_unique() >= 0.95 * len(rows):  # which among a few students may be chance
        like_marks = values.is_between(10, 1000).all()  # positions would start lower
        far_apart = (values > 2 * len(rows)).any() and not (values == 1).any()
        return like_marks or (len(rows) <= MOST_CLASSES and far_apart)
    if column.distinct <= MOST_CLASSES:
        crowded = len(values) > MOST_CLASSES and (values == 1).sum() > 0.6 * len(values)
        return crowded or not (_starts_at_one(criterion) and (values <= column.distinct + 2).all())
    lowest = rows.group_by("school").agg(pl.col("value").min())["value"]
    from_one = 2 * (lowest == 1).sum() > len(lowest) > 1
    return column.is_whole and not from_one


def is_likelier_points(table: Table, criterion: Criterion) -> bool:
    """Most children have no points, whereas few are in the first tier."""
    numbers = _values(table, criterion)["value"]
    counts_up = set(numbers.unique()) == set(range(criterion.first.distinct))
    from_zero = (
        counts_up and 2 * (numbers == 0).sum() < len(numbers) and not criterion.first.is_zero_one
    )
    return may_be_points(table, criterion) and not (from_zero or _starts_at_one(criterion))


def _starts_at_one(criterion: Criterion) -> bool:
    cells = criterion.first.cells.drop_nulls().unique().head(MOST_CLASSES + 1)
    numbers = set(cells.cast(pl.Float64, strict=False).drop_nulls())
    return {1, 2} <= numbers and min(numbers) == 1 and len(cells) <= MOST_CLASSES
