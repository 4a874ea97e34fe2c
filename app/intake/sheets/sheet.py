"""The cells of a text file or of one sheet of a workbook, before any row is the header."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import polars as pl

from app.intake.sheets.files import File
from app.settings import Limits

HEAD_ROWS = 1010  # a header can be set as far down as row 1,000
_CELLS_PER_CHUNK = 400_000

Record = list[str]
Chunk = tuple[pl.DataFrame, dict[int, int]]  # cells, and the lengths of rows that did not fit


@dataclass(frozen=True)
class Sheet:
    file: File  # without its content
    head: list[Record]  # the first rows, trimmed, the empty ones too
    cells: pl.DataFrame  # trimmed text, null if empty; no row is wholly empty
    rows: pl.Series  # each row's number in the file
    overflow: dict[int, int]  # the lengths of rows that are wider than any of the head
    name: str | None = None
    delimiter: str | None = None
    merged_rows: list[int] = field(default_factory=list)  # filled from the cell above


def filled_width(record: Record) -> int:
    return next((i for i in range(len(record), 0, -1) if record[i - 1].strip()), 0)


def width_of(head: list[Record]) -> int:
    return max(map(filled_width, head), default=0)


def chunks_of(records: Iterator[Record], width: int) -> Iterator[Chunk]:
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    while rows := list(islice(records, max(1, _CELLS_PER_CHUNK // width))):
        overflow = {}
        for i, row in enumerate(rows):
            if len(row) != width:
                if len(row) > width and (length := filled_width(row)) > width:
                    overflow[i] = length
                rows[i] = row[:width] + [""] * (width - len(row))
        columns = dict(zip(schema, zip(*rows, strict=True), strict=True))
        yield pl.DataFrame(columns, schema), overflow


def sheet_of(file: File, head: list[Record], chunks: Iterable[Chunk], limits: Limits) -> Sheet:
    """`chunks` start at the first row."""
    kept, overflow, first = [], dict[int, int](), 1
    for chunk, lengths in chunks:
        overflow |= {first + i: length for i, length in lengths.items()}
        trimmed = chunk.select(pl.all().str.strip_chars().replace("", None))
        numbered = trimmed.with_row_index("row", first)
        kept.append(numbered.filter(pl.any_horizontal(pl.exclude("row").is_not_null())))
        first += len(chunk)
        if first > 2 * max(limits.max_options, limits.max_students, limits.max_schools) + 1000:
            detail = f"The table has more rows than {limits.describe('max_options')}."
            raise file.refusal(detail, code="too_large")
    cells = pl.concat(kept, rechunk=True)
    head = [[cell.strip() for cell in record] for record in head]
    bare = File(file.field, file.filename, b"")
    return Sheet(bare, head, cells.drop("row"), cells["row"], overflow)
