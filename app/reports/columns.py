"""A table's columns. Each knows how its numbers read on a page and in a workbook."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.reports import words
from app.schemas.evaluation import Estimate
from app.schemas.forecast import Range


class Figure(NamedTuple):
    """A number, with its range or interval if it has one."""

    value: float
    low: float | None = None
    high: float | None = None

    def rounded(self) -> "Figure":
        low, high = (None if end is None else round(end) for end in self[1:])
        return Figure(round(self.value), low, high)


Cell = str | float | Figure | None
Cells = Iterable[Cell | Range | Estimate]


def figure(source: Range | Estimate) -> Figure:
    value = source.expected if isinstance(source, Range) else source.mean
    return Figure(value, source.low, source.high)


def span(figure: Figure) -> str:
    """Return the range in whole children, with "more" and "fewer" if it reaches below zero."""
    if figure.low is None or figure.high is None:
        return ""
    if round(figure.low) == round(figure.high) == round(figure.value):
        return ""
    if round(figure.low) < 0 and round(figure.high) <= 0:
        return f"{words.whole(-figure.high)} to {words.more(figure.low)}"
    if round(figure.low) < 0:
        return f"{words.more(figure.low)} to {words.more(figure.high)}"
    return f"{words.whole(figure.low)} to {words.whole(figure.high)}"


def spanned(text: str, figure: Figure) -> str:
    return f"{text} ({span(figure)})" if span(figure) else text


@dataclass(frozen=True)
class Column:
    header: str
    cells: list[Cell]
    spell: Callable[[float], str] | None = None  # text has none
    excel_format: str = "General"
    on_page: bool = True
    in_workbook: bool = True

    def shown(self, row: int) -> tuple[str, str]:
        """Return a cell's text, and that of its range."""
        cell = self.cells[row]
        if cell is None or isinstance(cell, str) or self.spell is None:
            return str(cell or ""), ""
        value, low, high = cell if isinstance(cell, Figure) else Figure(cell)
        if low is None or high is None or self.spell(low) == self.spell(high) == self.spell(value):
            return self.spell(value), ""
        return self.spell(value), f"{self.spell(low)} to {self.spell(high)}"

    def workbook_only(self) -> "Column":
        return replace(self, on_page=False)

    def page_only(self) -> "Column":
        return replace(self, in_workbook=False)


def _kind(
    spell: Callable[[float], str] | None, excel_format: str = "General"
) -> Callable[[str, Cells], Column]:
    def column(header: str, cells: Cells) -> Column:
        plain = [figure(each) if isinstance(each, Range | Estimate) else each for each in cells]
        return Column(header, plain, spell, excel_format)

    return column


text = _kind(None)
whole = _kind(words.whole, "#,##0")
change = _kind(words.signed, "+#,##0;-#,##0;0")
share = _kind(words.percent, "0%")
index = _kind(lambda value: f"{words.whole(100 * value)}%", "0%")
points = _kind(words.number, "#,##0.00")
exact = _kind(words.money)
bound = _kind(words.times)


def ratio(part: float, total: float) -> float | None:
    return part / total if total > 0 else None
