"""With a row per choice, find what orders a student's rows."""

from dataclasses import replace

import polars as pl

from app.errors import quoted
from app.intake.roles.holders import Holder
from app.intake.tables.column import MOSTLY, Column
from app.intake.tables.table import Table, mapped
from app.intake.words.cells import rank_in_words
from app.intake.words.vocabulary import Topic

_OF_RANKS = Topic.ID, Topic.STUDENT, Topic.SCHOOL, Topic.RESPONSE, Topic.RANK, Topic.CHOICE


def rank_column(table: Table, school: Holder) -> tuple[str, Column] | None:
    """Return our name for it, and the column."""
    for name in ("rank", "utility"):
        if name in table:
            return name, table[name]
    figures = _figures(table, school)
    for name, topic in (
        ("rank", Topic.CHOICE),
        ("rank", Topic.RANK),
        ("utility", Topic.UTILITY),
        ("rating", Topic.RATING),
    ):
        found = [c for c in figures if c.hint.says(topic, *_OF_RANKS) and c.hint.number is None]
        if found:
            return name, max(
                found, key=lambda c: bool(len(found) > 1 and counted_by(table, c, school))
            )
    counting = (
        c for c in figures[:8] if (c.is_whole or c.has_rank_words) and counted_by(table, c, school)
    )
    return next((("rank", column) for column in counting), None)


def counted_by(table: Table, rank: Column, school: Holder) -> Column | None:
    """Return the column for each of whose values `rank` counts 1, 2, 3, …: the student."""
    ranks = rank.cells.cast(pl.Float64, strict=False)
    if not ranks.count():
        ranks = mapped(rank.cells, rank_in_words, pl.Float64)
    firsts = int((ranks == (ranks.min() or 0)).sum())
    for column in table.grid.columns[:20]:
        if column is rank or column in school or not 0.7 <= column.distinct / (firsts or 1) <= 1.3:
            continue
        value = pl.col("rank")
        counts = (
            (value.min() <= 1) & (value.max() <= pl.len()) & (value.n_unique() > 0.7 * pl.len())
        )
        groups = pl.DataFrame({"id": column.cells, "rank": ranks}).group_by("id").agg(counts)
        if groups["rank"].sum() >= MOSTLY * len(groups) and len(groups) < len(ranks):
            return column
    return None


def settle_ranks(table: Table, school: Holder) -> None:
    kind = table.settings.demand.kind
    if "rating" in table or (table.stated.get("rank") == [] and "utility" not in table):
        table.release("rank", "utility")
    elif "rank" in table and "utility" in table:
        if kind is None:
            text = "There are both ranks and utilities. Which count?"
            place = table.grid.fault(
                "ranks_or_utilities", text, table.grid.header_row, table.header_of("utility")
            )
            kinds = {"The ranks": "ranked_lists", "The utilities": "random_utility"}
            table.notes.ask(place, [(label, {"demand": {"kind": k}}) for label, k in kinds.items()])
        del table.columns["rank" if kind == "random_utility" else "utility"]
    elif kind == "distance":
        return
    elif found := rank_column(table, school):
        table.infer(*found)
    else:
        _ask_for_order(table, school)


def fill_down(table: Table) -> None:
    """A printed list names each student once, and their further choices follow with no name."""
    cells = table.grid.cells
    first = cells.to_series(table.columns.get("student", [0])[0])
    if "rank" not in table or not first.has_nulls():
        return
    ranks = cells.to_series(table["rank"].position)
    ranks = mapped(ranks, lambda c: float(c) if c.isdecimal() else rank_in_words(c), pl.Float64)
    follows = (ranks.diff() > 0).fill_null(False)
    ranked = ranks.is_not_null()
    blank = [c for c in cells if ((c.is_null() == follows) | ~ranked).all()]
    if follows.any() and any(column.name == first.name for column in blank):
        filled = (column.forward_fill().zip_with(follows, column) for column in blank)
        table.grid = replace(table.grid, cells=cells.with_columns(filled))
        table.notes.understood.append("A row with no student goes on with the list above it.")


def _figures(table: Table, school: Holder) -> list[Column]:
    free = [c for c in table.free("priority", "score")[:100] if c not in school]
    return [
        column for column in free if column.is_numeric or column.has_rank_words or _rates(column)
    ]


def _rates(column: Column) -> bool:
    return column.hint.has(Topic.RATING) and column.is_scale


def _ask_for_order(table: Table, school: Holder) -> None:
    offers = [("The order of the rows, best first", table.mapped_as(rank=None))]
    for column in _figures(table, school)[:3]:
        header = column.header
        rating = f"{quoted(header)}, highest first", table.mapped_as(rating=header)
        offers.insert(0 if column.hint.has(Topic.POINTS) else len(offers), rating)
        if column.is_whole:
            offers.append((f"{quoted(header)}, lowest first", table.mapped_as(rank=header)))
    text = "No column plainly ranks each student's schools. What says which they like best?"
    table.notes.ask(table.grid.fault("no_ranks", text, table.grid.header_row, "rank"), offers)
