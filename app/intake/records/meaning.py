"""What the numbers of a students × schools table are: ranks, ratings or utilities."""

import polars as pl

from app.intake.tables.column import MOSTLY
from app.intake.tables.table import Table
from app.intake.words.vocabulary import Topic

LABELS = {
    "rank": "Ranks: 1 is the favourite",
    "rating": "Ratings: higher is better, and 0 is not interested",
    "utility": "Utilities of a choice model, to which noise is added",
}
_MOST_STEPS = 11  # of a scale of ratings


def check_cells_apply(table: Table, has_utilities: bool) -> bool:
    """In another layout, `cells` can only turn utilities into ratings. Return whether it does."""
    if table.settings.cells and not (table.settings.cells == "rating" and has_utilities):
        detail = "'cells' applies only to applications given as a students × schools table."
        table.notes.add(detail, "settings", "cells", code="invalid_setting")
    return table.settings.cells == "rating" and has_utilities


def cells_meaning(table: Table, rows: pl.DataFrame, in_words: bool) -> str:
    settings, notes = table.settings, table.notes
    if settings.cells == "score" and settings.demand.kind != "distance":
        detail = (
            "Scores give the schools' order, not what students want. Send them as the file"
            " 'scores' beside the applications, or set demand.kind to 'distance'."
        )
        notes.add(detail, "settings", "cells", code="invalid_setting")
    if settings.cells:
        return settings.cells
    values, (strict, tied) = rows["value"], _shares_like_ranks(rows)
    whole = bool(((values % 1 == 0) & (values >= 0)).all())
    if table.question.has(Topic.RATING):
        return "rating"
    if in_words or (whole and table.question.has(Topic.RANK) and tied > 0.5):
        return "rank"
    if table.question.has(Topic.CHOICE, Topic.PRIORITY) and strict > MOSTLY:
        return "rank"
    on_a_scale = whole or (values == 0).any() or values.n_unique() <= _MOST_STEPS < len(values)
    like_ratings = on_a_scale and (values >= 0).all()
    asked = any(question.code == "layout" for question in notes.questions)
    stated_noise = settings.demand.scale or settings.demand.kind == "random_utility"
    if strict > MOSTLY or (like_ratings and not stated_noise) or table.question.stem:
        order = ["rank"] * whole + ["rating", "utility"]
        if whole and tied <= MOSTLY:
            order = ["rating", "rank", "utility"]
        text = "The cells under each school may be ranks, ratings or utilities. What are they?"
        place = table.grid.fault("cell_meaning", text, table.grid.header_row)
        offers = [(LABELS[meaning], {"cells": meaning}) for meaning in order]
        meanwhile = None if strict > MOSTLY else "they are read as utilities"
        if not asked:
            notes.ask(place, offers, table.grid.rows.head(3), meanwhile)
        notes.literal &= meanwhile is not None
        return "utility" if notes.literal else order[0]
    notes.warn(
        "cells_as_utilities",
        "The cells of the students × schools table were read as utilities: higher is better, and"
        " an empty cell is no option. Set settings.cells if they are ranks, ratings or scores.",
    )
    return "utility"


def _shares_like_ranks(rows: pl.DataFrame) -> tuple[float, float]:
    """Return the shares of students whose cells run 1, 2, 3, …: strictly, and allowing ties."""
    value = pl.col("value")
    strict = (value.sort() == pl.int_range(1, pl.len() + 1)).all()
    tied = (value == value.rank("dense")).all() | (value == value.rank("min")).all()
    students = rows.filter(value != 0).group_by("index").agg(strict=strict, tied=tied)
    count = max(len(students), 1)
    return int(students["strict"].sum()) / count, int(students["tied"].sum()) / count
