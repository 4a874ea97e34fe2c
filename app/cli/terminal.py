"""Write to the terminal. Results go to standard output, and everything else to standard error."""

import logging
import re
from collections.abc import Sequence

from rich.console import Console, JustifyMethod
from rich.table import Table

_NARROWEST = 7  # column that can still be read

# Users' text must not be taken for markup.
out = Console(markup=False, highlight=False, emoji=False)
aside = Console(markup=False, highlight=False, emoji=False, stderr=True)


def plain(text: object) -> str:
    """Drop control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The headers come first. After the columns of text come those of figures.

    In a narrow terminal a range in brackets moves below its figure, so that it is not split.
    """
    headers, body = list(map(plain, rows[0])), [list(map(plain, row)) for row in rows[1:]]
    if (widths := _widths_of_ranges(body, text_columns)) is None:
        body = [[cell.replace(" (", "\n(") for cell in row] for row in body]
        widths = _widths_of_ranges(body, text_columns) or {}
    table = Table(box=None, pad_edge=False)
    for i, header in enumerate(headers):
        justify: JustifyMethod = "left" if i < text_columns else "right"
        table.add_column(header, justify=justify, overflow="fold", width=widths.get(i))
    for row in body:
        table.add_row(*row)
    out.print(table)


def _widths_of_ranges(body: list[list[str]], text_columns: int) -> dict[int, int] | None:
    """Return the width of each column that has ranges, or `None` if they crowd out the others."""
    columns = list(zip(*body, strict=True))
    widths = {
        i: max(_NARROWEST, *map(len, "\n".join(column).split("\n")))
        for i, column in enumerate(columns)
        if i >= text_columns and any(cell.endswith(")") for cell in column)
    }
    needed = sum(widths.get(i, _NARROWEST) + 2 for i in range(len(columns))) - 2
    return widths if needed <= out.width else None


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        aside.print(f"Warning: {plain(record.getMessage())}")


def show_the_clients_warnings() -> None:
    logging.getLogger("seatplan_client").addHandler(_Warnings())
