"""Ranks and ratings that are given in words or ticks, as figures."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from app.errors import counted, quoted
from app.intake.roles.directory import Directory
from app.intake.tables.table import Table
from app.intake.words import scales
from app.intake.words.cells import is_figure, is_nothing, rank_in_words, yes_or_no
from app.intake.words.spelling import some
from app.schemas.fields import LONGEST_TEXT

_WORD = r"[^\d.,'’\s+−\-eE\x01]|^[eE]$"


class Wording(NamedTuple):
    figures: dict[str, str | None]  # of each word; None where the school is not wanted
    meaning: str | None  # 'rank' or 'rating', if the words themselves tell


def wording_of(table: Table, schools: Mapping[int, str | None], directory: Directory) -> Wording:
    """`schools` has the columns to read, each with the school that heads it, if one does."""
    words, ticks, has_figures = set[str](), set[str](), False
    for position, school in schools.items():
        cells = table.grid.cells.to_series(position).drop_nulls()
        is_word = cells.str.contains(_WORD)
        own = {cell for cell in cells.filter(is_word).unique().head(1000) if not is_nothing(cell)}
        words |= own
        ticks |= {c for c in own if yes_or_no(c) or (school and directory.find(c) == school)}
        has_figures = has_figures or any(map(is_figure, cells.filter(~is_word).head(100)))
    figures: dict[str, str | None] = {w: f for w in words - ticks if (f := scales.figure_of(w))}
    ranks = {w: str(n) for w in words - ticks - figures.keys() if (n := _rank(w)) is not None}
    others = words - figures.keys() - ranks.keys()
    refused = set(filter(scales.is_refusal, others - ticks))
    if has_figures or figures or ranks:
        refused |= others & {"x", "X"}  # among numbers a cross strikes a school out
        ranks |= {word: str(len(schools)) for word in others if ranks and scales.is_last(word)}
        best = scales.best_number(sorted(figures))
        meaning = "rank" if ranks else None if best is None else "rating" if best > 1 else "rank"
        return Wording(figures | ranks | dict.fromkeys(refused), meaning)
    wanted = others - refused
    is_scale = len(wanted - ticks) <= scales.MOST_STEPS and all(
        len(word) <= LONGEST_TEXT for word in wanted
    )
    if not (wanted and is_scale and table.settings.cells in (None, "rating")):
        return Wording(dict.fromkeys(refused), None)
    if wanted == ticks:
        table.notes.understood.append("A student wants the schools that they ticked, all alike.")
        return Wording(dict.fromkeys(refused) | dict.fromkeys(ticks, "1"), "rating")
    order = _order(table, next(iter(schools)), wanted, refused)
    steps = {word: str(len(order) - i) for i, word in enumerate(order)}
    return Wording(dict.fromkeys(words) | steps, "rating")


def _rank(cell: str) -> int | None:
    """A school that was ticked for several ranks gets the best."""
    ranks = [rank_in_words(part.strip()) for part in cell.replace(";", ",").split(",")]
    return None if None in ranks else min(rank or 0 for rank in ranks)


def _order(table: Table, position: int, wanted: set[str], refused: set[str]) -> list[str]:
    """Return the words that stand for a wanted school, the best first."""
    header = table.grid.columns[position].header
    if (stated := table.settings.value_order.get(header)) is not None:
        table.notes.understood.append(f"From the best, the ratings are {some(stated or '-', 11)}.")
        if unlisted := wanted - set(stated):
            table.notes.warn(
                "unlisted_ratings",
                f"The ratings have {counted(len(unlisted), 'word')} that settings.value_order does"
                f" not list under {quoted(header)}. A school so rated counts as not wanted.",
            )
        return stated
    likely = scales.strongest_first(wanted)

    def label(order: list[str]) -> str:
        left = sorted((wanted | refused) - set(order))
        return " > ".join(order) + (f"; not wanted: {', '.join(left[:5])}" if left else "")

    orders = [likely, likely[:-1], likely[:-2], likely[::-1]]
    offers = [(label(order), {"value_order": {header: order}}) for order in orders if order]
    text = "The schools are rated in words. In which order do they go, from the best?"
    place = table.grid.fault("rating_order", text, table.grid.header_row, header)
    table.notes.ask(place, offers, table.grid.rows.head(3))
    return likely


def figures_at(table: Table, position: int, wording: Wording) -> pl.Series:
    cells = table.cells(position)
    return cells.replace(wording.figures) if wording.figures else cells
