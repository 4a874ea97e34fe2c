"""CSV that a spreadsheet opens as it is, and never runs."""

import csv
import io
from collections.abc import Iterable, Sequence

MARK = "'"
_RUNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001


def marked(text: str) -> str:
    """Text that starts with the mark gets one too, so that removing one always restores it."""
    risky = text.lstrip().startswith(_RUNS) or text.startswith((MARK, "\t", "\r", "\n"))
    return MARK + text if risky else text


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return marked(value) if isinstance(value, str) else value


def csv_text(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(headers)
    writer.writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without it Excel assumes a code page
