"""CSV and its kin: find the delimiter, and split the text."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import polars as pl

from app.intake.sheets.files import File
from app.intake.sheets.sheet import HEAD_ROWS, Chunk, Record, Sheet, chunks_of, sheet_of, width_of
from app.settings import Limits

HeaderScore = Callable[[list[Record]], tuple[int, ...]]

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_LINE_END = re.compile(r"\r\n?|\n")
_CHARACTERS_PER_CHUNK = 2_000_000
_WIDEST_FOR_POLARS = 200


def text_sheet(
    file: File, text: str, stated: str | None, score: HeaderScore, limits: Limits
) -> Sheet | None:
    """`score` says how well some rows hold a header. Return None if the text is empty."""
    text = text.replace("\r\r\n", "\n")
    delimiter = stated or _delimiter(text[:200_000], score)
    head = list(islice(_records(file, text, delimiter), HEAD_ROWS))
    if not (width := width_of(head)):
        return None
    if '"' in text or width > _WIDEST_FOR_POLARS:
        chunks = chunks_of(_records(file, text, delimiter), width)
    else:
        chunks = _unquoted_chunks(text, delimiter, width)
    return replace(sheet_of(file, head, chunks, limits), delimiter=delimiter)


def _delimiter(text: str, score: HeaderScore) -> str:
    if (hint := re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text)) and hint[1] in _DELIMITERS:
        return hint[1]

    def fitness(delimiter: str) -> tuple[int, ...]:
        try:
            head = list(islice(_reader(text, delimiter, strict=False), 100))
        except csv.Error:
            return (-1,)
        widths = Counter(len(row) for row in head if len(row) > 1)
        return *score(head), widths.total() + max(widths.values(), default=0)

    return max(_DELIMITERS, key=fitness)


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[Record]:
    lines = (line[0] for line in _LINE.finditer(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(file: File, text: str, delimiter: str) -> Iterator[Record]:
    row = 0
    try:
        for record in _reader(text, delimiter, strict=True):
            row += 1
            yield record
    except csv.Error:
        detail = "A quotation mark is not closed, or text follows it, or a cell is far too long."
        raise file.refusal(detail, row + 1) from None


def _unquoted_chunks(text: str, delimiter: str, width: int) -> Iterator[Chunk]:
    """With no quotation mark a line is a row, and Polars splits it far faster than `csv` does."""
    start = 0
    while start < len(text):
        end = _LINE_END.search(text, start + _CHARACTERS_PER_CHUNK)
        if end and text[end.start() - 1 : end.end()] == "\r\n":
            end = _LINE_END.search(text, end.start() - 1)
        piece = text[start : end.start() if end else None].replace("\r\n", "\n").replace("\r", "\n")
        start = end.end() if end else len(text)
        lines = pl.Series([piece]).str.split("\n").explode()
        names = [*map(str, range(width)), "rest"]
        cells = lines.str.splitn(delimiter, width + 1).struct.rename_fields(names).struct.unnest()
        rest = cells["rest"].str.strip_chars_end(f"{delimiter} \t")
        overflow = {
            i: width + 1 + rest[i].count(delimiter) for i in (rest != "").arg_true().head(1000)
        }
        yield cells.drop("rest"), overflow
