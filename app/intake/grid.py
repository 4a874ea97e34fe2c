"""Rows of cells to a table of text: find the delimiter and the header, and drop empty rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import polars as pl

from app.errors import Refused
from app.intake.files import File
from app.schemas.problems import Fault
from app.settings import Limits

_ROWS_ABOVE_HEADER = 100
_CELLS_PER_CHUNK = 400_000


@dataclass(frozen=True)
class Grid:
    file: File
    sheet: str | None
    delimiter: str | None
    header_row: int
    headers: list[str]
    cells: pl.DataFrame  # trimmed text, null if empty; columns in the order of `headers`
    rows: pl.Series  # each row's number in the file
    passed_over: int = 0  # rows above the header that are too full to be a title
    overhanging: list[int] = field(default_factory=list)  # rows with cells past the last header

    def fault(self, detail: str, row: int | None = None, column: str | None = None) -> Fault:
        place = {"file": self.file.field, "filename": self.file.filename, "sheet": self.sheet}
        return Fault(detail=detail, row=row, column=column, **place)


def normal(header: str) -> str:
    """Headers are compared without regard to case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-]+", "", header).casefold()


def text_grid(file: File, text: str, stated: str | None, known: set[str], limits: Limits) -> Grid:
    """`known` holds the headers to look for, in normal form."""
    hint = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text)
    delimiters = [stated] if stated else [hint[1]] if hint and hint[1] in ",;\t|" else list(",;\t|")

    def fitness(delimiter: str) -> tuple[int, int]:
        try:
            head = list(islice(_reader(text[:200_000], delimiter, False), _ROWS_ABOVE_HEADER))
        except csv.Error:
            return -1, 0
        widths = Counter(len(row) for row in head if len(row) > 1)
        return max((_matches(row, known) for row in head), default=0), max([0, *widths.values()])

    delimiter = max(delimiters, key=fitness)
    return grid(file, _records(file, text, delimiter), known, limits, delimiter=delimiter)


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(file: File, text: str, delimiter: str) -> Iterator[list[str]]:
    row = 0
    try:
        for record in _reader(text.replace("\r\r\n", "\n"), delimiter, strict=True):
            row += 1
            yield record
    except csv.Error:
        detail = "A quotation mark is not closed, or text follows it, or a cell is far too long."
        raise file.refusal(detail, row + 1) from None


def _matches(row: list[str], known: set[str]) -> int:
    return len({re.sub(r"\d+$", "", name) if name not in known else name
                for name in map(normal, row[:2000])} & known)  # fmt: skip


def grid(
    file: File,
    records: Iterable[list[str]],
    known: set[str],
    limits: Limits,
    sheet: str | None = None,
    delimiter: str | None = None,
) -> Grid:
    records = iter(records)
    head = list(islice(records, _ROWS_ABOVE_HEADER))
    filled = [sum(bool(cell.strip()) for cell in row) for row in head]
    if not any(filled):
        raise file.refusal(f"The {f'sheet {sheet}' if sheet else 'file'} is empty.")
    usual = Counter(count for count in filled if count).most_common(1)[0][0]
    # The corner above the first column is often left blank.
    wide = [
        n > 0 and n + (not row[0].strip()) >= usual for n, row in zip(filled, head, strict=True)
    ]
    at = max(range(len(head)), key=lambda i: (_matches(head[i], known), wide[i], -i))
    headers = [cell.strip() for cell in head[at]]
    while not headers[-1]:
        headers.pop()
    found = Grid(file, sheet, delimiter, at + 1, headers, pl.DataFrame(), pl.Series())
    cells = _cells(found, chain(head[at + 1 :], records), len(head[at]), limits)
    passed_over = sum(count >= max(usual, 2) for count in filled[:at])
    return replace(found, cells=cells.drop("row"), rows=cells["row"], passed_over=passed_over)


def _cells(grid: Grid, records: Iterator[list[str]], allowed: int, limits: Limits) -> pl.DataFrame:
    """Cells beyond the header row, its blank end included, mean that a row has shifted."""
    width, first = len(grid.headers), grid.header_row + 1
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    chunks = [pl.DataFrame(schema=schema).with_row_index("row")]
    while rows := list(islice(records, max(1, _CELLS_PER_CHUNK // width))):
        for i, row in enumerate(rows):
            if len(row) != width:
                if any(cell.strip() for cell in row[allowed:]):
                    raise Refused(422, [grid.fault(_too_wide(grid, len(row)), first + i)])
                if any(cell.strip() for cell in row[width:]):
                    grid.overhanging.append(first + i)
                rows[i] = row[:width] + [""] * (width - len(row))
        chunk = pl.DataFrame(dict(zip(schema, zip(*rows, strict=True), strict=True)), schema)
        chunk = chunk.select(pl.all().str.strip_chars().replace("", None))
        chunk = chunk.with_row_index("row", first)
        chunks.append(chunk.filter(pl.any_horizontal(pl.exclude("row").is_not_null())))
        first += len(rows)
        if first > 2 * max(limits.max_options, limits.max_students, limits.max_schools) + 1000:
            raise grid.file.refusal(
                f"The table has more rows than {limits.describe('max_options')}."
            )
    return pl.concat(chunks, rechunk=True)


def _too_wide(grid: Grid, cells: int) -> str:
    return (
        f"This row has {cells} cells, but the header has {len(grid.headers)}. Put quotation marks"
        f" around a cell that contains {grid.delimiter!r}, or check settings.delimiter."
    )
