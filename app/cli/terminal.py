"""Write to the terminal. Results go to standard output, and everything else to standard error."""

import logging
import re
from collections.abc import Sequence

from rich.console import Console
from rich.table import Table

# Users' text must not be taken for markup.
out = Console(markup=False, highlight=False, emoji=False)
aside = Console(markup=False, highlight=False, emoji=False, stderr=True)


def plain(text: object) -> str:
    """Drop control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The headers come first. After the columns of text come those of figures."""
    table = Table(box=None, pad_edge=False)
    for i, header in enumerate(rows[0]):
        is_text = i < text_columns
        table.add_column(plain(header), justify="left" if is_text else "right", overflow="fold")
    for row in rows[1:]:
        table.add_row(*map(plain, row))
    out.print()
    out.print(table)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        aside.print(f"Warning: {plain(record.getMessage())}")


def show_the_clients_warnings() -> None:
    logging.getLogger("seatplan_client").addHandler(_Warnings())
