"""Put each student's options in order, with each school once."""

import numpy as np
import polars as pl

from app.errors import counted
from app.intake.notes import Notes

_STUDENT, _RANK = pl.col("student"), pl.col("rank")


def as_ranks(rows: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Turn ratings, or else the order of the rows, into ranks, and settle what a 0 means."""
    if not {"rank", "rating", "utility", "key"} & set(rows.columns):
        return rows.with_columns(rank=pl.int_range(1, pl.len() + 1).over("student"))
    if "rating" in rows:
        notes.understood.append(
            "The schools are rated. Each list runs from the highest rating down, and a school"
            " rated 0 or not at all is not wanted."
        )
        rank = pl.col("rating").rank("dense", descending=True).over("student")
        return rows.filter(pl.col("rating") > 0).with_columns(rank=rank).drop("rating")
    if "rank" not in rows or not (zeros := rows.filter(_RANK == 0)).height:
        return rows
    if zeros["student"].is_unique().sum() >= 0.9 * rows["student"].n_unique():
        notes.warn("ranks_from_zero", "The ranks start at 0, so 0 was read as the first choice.")
        return rows.with_columns(_RANK + 1)
    notes.warn(
        "zero_ranks", f"A rank of 0 was read as not wanted, in {counted(len(zeros), 'cell')}."
    )
    return rows.filter(_RANK > 0)


def in_order(rows: pl.DataFrame, ids: pl.Series, notes: Notes) -> pl.DataFrame:
    """`student` is a position in `ids`."""
    order = [name for name in ("rank", "utility", "key") if name in rows]
    descending = [False, *(name == "utility" for name in order)]
    rows = rows.sort("student", *order, descending=descending, maintain_order=True)
    first = rows.select(pl.struct("student", "school").is_first_distinct()).to_series()
    if repeats := len(rows) - int(first.sum()):
        notes.warn(
            "repeated_choices",
            f"Mended {counted(repeats, 'case')} of a school repeated in a student's list, by"
            " keeping its best place.",
        )
    if "rank" not in rows:
        return rows.filter(first)
    before = pl.when(_STUDENT.shift() == _STUDENT).then(_RANK.shift()).otherwise(0)
    if len(gaps := rows.with_row_index("at").filter(before + 1 < _RANK)):
        starts = np.searchsorted(rows["student"].to_numpy(), gaps["student"].to_numpy())
        if count := int(
            (gaps["rank"] > gaps["at"] - pl.Series(starts) + 1).sum()
        ):  # 1, 1, 3 is none
            text = f"Mended {counted(count, 'gap')} in the ranks, by moving later choices up."
            notes.warn("gaps_in_ranks", text)
    return _ties_drawn(rows.filter(first), ids, notes)


def _ties_drawn(rows: pl.DataFrame, ids: pl.Series, notes: Notes) -> pl.DataFrame:
    """The lot follows the ids, so the same lists give the same draw in any order of rows."""
    shares = (_STUDENT.shift() == _STUDENT) & (_RANK.shift() == _RANK)
    if not (students := rows.filter(shares)["student"].n_unique()):
        return rows
    notes.warn(
        "ties_drawn",
        f"{counted(students, 'student')} gave several schools the same rank or rating. Their order"
        " among those was drawn by lot, once.",
    )
    rows = rows.sort(pl.lit(ids).gather(_STUDENT), "school")
    lot = np.random.default_rng(0).random(len(rows))
    return rows.sort("student", "rank", pl.lit(lot))
