"""What the numbers of a students × schools table are: ranks, ratings or utilities."""

import polars as pl

from app.intake.records.wording import Wording
from app.intake.tables.column import MOSTLY
from app.intake.tables.table import Table
from app.intake.words.scales import MOST_STEPS, best_number
from app.intake.words.vocabulary import Topic

LABELS = {
    "rank": "Ranks: 1 is the favourite",
    "rating": "Ratings: higher is better, and 0 is not interested",
    "utility": "Utilities of a choice model, to which noise is added",
}


def check_cells_apply(table: Table, has_utilities: bool) -> bool:
    """In another layout, `cells` can only turn utilities into ratings. Return whether it does."""
    if table.settings.cells and not (table.settings.cells == "rating" and has_utilities):
        detail = "'cells' applies only to applications given as a students × schools table."
        table.notes.add(detail, "settings", "cells", code="invalid_setting")
    return table.settings.cells == "rating" and has_utilities


def cells_meaning(table: Table, rows: pl.DataFrame, wording: Wording) -> str:
    settings, notes = table.settings, table.notes
    if settings.cells == "score" and settings.demand.kind != "distance":
        detail = (
            "Scores give the schools' order, not what students want. Send them as the file"
            " 'scores' beside the applications, or set demand.kind to 'distance'."
        )
        notes.add(detail, "settings", "cells", code="invalid_setting")
    if meaning := settings.cells or wording.meaning:
        return meaning
    if table.question.stem and (best := best_number([table.question.text])) is not None:
        return "rating" if best > 1 else "rank"
    values, (strict, tied) = rows["value"], _shares_like_ranks(rows)
    whole = bool(((values % 1 == 0) & (values >= 0)).all())
    if table.question.has(Topic.RATING) and strict <= MOSTLY:
        return "rating"
    says_rank = whole and table.question.has(Topic.RANK)
    if says_rank and tied > 0.5:
        return "rank"
    if table.question.has(Topic.CHOICE, Topic.PRIORITY) and strict > MOSTLY:
        return "rank"
    on_a_scale = whole or (values == 0).any() or values.n_unique() <= MOST_STEPS < len(values)
    like_ratings = on_a_scale and (values >= 0).all()
    notes.literal &= not any(wording.figures.values())
    asked = any(question.code == "layout" for question in notes.questions)
    stated_noise = settings.demand.scale or settings.demand.kind == "random_utility"
    if strict > MOSTLY or (like_ratings and not stated_noise) or table.question.stem:
        order = ["rank"] * whole + ["rating", "utility"]
        says_rank = says_rank and not (values == 0).any()
        if whole and not says_rank and (tied <= MOSTLY or table.question.has(Topic.RATING)):
            order = ["rating", "rank", "utility"]
        text = "The cells under each school may be ranks, ratings or utilities. What are they?"
        place = table.grid.fault("cell_meaning", text, table.grid.header_row)
        offers = [(LABELS[meaning], {"cells": meaning}) for meaning in order]
        meanwhile = None if strict * _kept(table) > MOSTLY else "they are read as utilities"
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


def _kept(table: Table) -> float:
    """Release 1.0.0 took a row of totals for a student, and so accepted small tables of ranks."""
    grid = table.grid.upright or table.grid
    return len(grid.rows) / max(int((grid.sheet.rows > grid.header_row).sum()), 1)


def _shares_like_ranks(rows: pl.DataFrame) -> tuple[float, float]:
    """Return the shares of students whose cells run 1, 2, 3, …: strictly, and allowing ties."""
    value = pl.col("value")
    strict = (value.sort() == pl.int_range(1, pl.len() + 1)).all()
    tied = (value == value.rank("dense")).all() | (value == value.rank("min")).all()
    students = rows.filter(value != 0).group_by("index").agg(strict=strict, tied=tied)
    count = max(len(students), 1)
    return int(students["strict"].sum()) / count, int(students["tied"].sum()) / count
