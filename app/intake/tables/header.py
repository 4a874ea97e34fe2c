"""Find the header among a sheet's first rows. Positions count from 0."""

import re
from collections import Counter
from itertools import zip_longest

from app.intake.sheets.sheet import Record
from app.intake.tables.names import NUMBERED
from app.intake.words.cells import MOMENT, is_figure, is_nothing
from app.intake.words.hints import hint_of
from app.intake.words.spelling import normal
from app.intake.words.vocabulary import Topic

_ROWS_SEARCHED, _ROWS_WITH_HINTS, _COLUMNS_SEARCHED, _COLUMNS_WITH_HINTS = 100, 20, 2000, 30
_COUNTED = Topic.CHOICE, Topic.PRIORITY, Topic.RANK
_CORE = {
    *(Topic.STUDENT, Topic.SCHOOL, Topic.ID, Topic.NAME, Topic.EMAIL, Topic.TIME, Topic.SEATS),
    *(Topic.POINTS, *_COUNTED),
}


def header_score(head: list[Record], known: set[str]) -> tuple[int, ...]:
    """Say how clearly some row is a header. `known` holds our own names, in normal form."""
    return max(_scores(head[:_ROWS_SEARCHED], known), default=(0, 0, 0))


def find_header(head: list[Record], known: set[str]) -> int:
    """The first row as wide as the table is the header, unless another has a header's words."""
    head = head[:_ROWS_SEARCHED] if any(map(any, head[:_ROWS_SEARCHED])) else head
    scores, usual = _scores(head, known), usual_width(head)

    def merit(i: int) -> tuple[int, ...]:
        row, filled = head[i], sum(map(bool, head[i]))
        # The corner above the first column is often left blank.
        wide = filled > 0 and filled + (not row[0]) >= usual
        is_stamp = any(cell.endswith(":") or re.match(MOMENT, cell) for cell in row[:2])
        return *scores[i], wide, not (is_stamp and filled == 2), -i

    return max(range(len(head)), key=merit)


def usual_width(head: list[Record]) -> int:
    """Return the width of the rows that hold the most cells, since titles hold few."""
    widths = Counter(sum(map(bool, row)) for row in head[:_ROWS_SEARCHED] if any(row))
    return max(widths, key=lambda width: width * widths[width], default=1)


def _scores(head: list[Record], known: set[str]) -> list[tuple[int, int, int]]:
    """One telling word may be chance, as a cell that says "School". Two are not."""
    distinct = {tuple(row[:_COLUMNS_WITH_HINTS]) for row in head}
    seen = Counter(cell for row in distinct for cell in enumerate(row))
    numbered = Counter(at for at, c in seen if c[:1].isalpha() and NUMBERED.fullmatch(normal(c)))
    ranks = {at for at, count in numbered.items() if count > 1}  # "Choice 2" below "Choice 1"
    scores = []
    for i, row in enumerate(head):
        names = {normal(c) for at, c in enumerate(row[:_COLUMNS_SEARCHED]) if at not in ranks}
        own = len((names | {found[1] for found in map(NUMBERED.fullmatch, names) if found}) & known)
        cells = enumerate(row[: _COLUMNS_WITH_HINTS * (i < _ROWS_WITH_HINTS)])
        telling = {_topics(cell) for at, cell in cells if seen[at, cell] == 1} - {frozenset()}
        scores.append((own * (own > 1), len(telling) * (len(telling) > 1), own))
    return scores


def is_record(head: list[Record], at: int, known: set[str], numbers_may_head: bool) -> bool:
    """Whether the best candidate is just like the rows below it, so that there is no header."""
    row, below = head[at][:_COLUMNS_WITH_HINTS], _below(head, at)
    if not below or not row[0] or any(header_score([row, *below], known)[:2]):
        return False
    if any(normal(cell) in known or _topics(cell) for cell in row):
        return False
    if numbers_may_head and all(is_figure(cell) for cell in row[1:] if cell):  # schools, or ranks
        return is_figure(row[0]) and len(row) > 1
    columns = [(cell, _column(below, i)) for i, cell in enumerate(row) if cell]
    cells = {cell for each in below for cell in each}
    alike = all(c in cells or _shape(c) in map(_shape, column) for c, column in columns if column)
    return alike and any(cell in cells or _shape(cell) != "text" for cell, _ in columns)


def rows_continuing(head: list[Record], at: int, known: set[str]) -> int:
    """Count the further header rows of a survey's export: words above columns of figures."""
    for count in (2, 1):
        further, body = head[at + 1 : at + 1 + count], _below(head, at + count)
        if len(further) == count and is_metadata(further[-1]):
            return count
        if body and not header_score([head[at]], known)[0]:
            columns = [_column(body, i) for i in range(min(len(head[at]), _COLUMNS_SEARCHED))]
            if all(_heads_figures(row, columns) for row in further):
                return count
    return int(_fills_gaps(head, at))


def _fills_gaps(head: list[Record], at: int) -> bool:
    """A question may span several columns, which the next row names."""
    row, below = head[at + 1] if at + 1 < len(head) else [], _below(head, at + 1)
    pairs = list(zip_longest(head[at], row))
    added = [i for i, (top, cell) in enumerate(pairs) if cell and not top]
    if not (added and below and pairs[0][0] and not pairs[0][1] and all(each[0] for each in below)):
        return False
    return all(row[i] not in _column(below, i) for i in added)


def is_metadata(row: Record) -> bool:
    return any(row) and all(cell.startswith('{"') for cell in row if cell)


def _heads_figures(row: Record, columns: list[list[str]]) -> bool:
    if any(_shape(cell) in ("figure", "moment", "address") for cell in row if cell):
        return False
    words = [
        cell
        for cell, column in zip_longest(row, columns)
        if cell and column and all(_shape(each) in ("figure", "moment") for each in column)
    ]
    return len({cell for cell in words if not is_nothing(cell)}) > 1


def _below(head: list[Record], at: int) -> list[Record]:
    return [row for row in head[at + 1 : at + 31] if any(row)]


def _column(rows: list[Record], i: int) -> list[str]:
    return [row[i] for row in rows if i < len(row) and row[i]]


def _topics(cell: str) -> frozenset[Topic]:
    """Return what an everyday header speaks of, and nothing for a cell such as "Student 12"."""
    hint = hint_of(cell)
    telling = hint.plain and hint.has(*_CORE) and (hint.number is None or hint.has(*_COUNTED))
    return hint.topics if telling else frozenset()


def _shape(cell: str) -> str:
    if re.match(MOMENT, cell):
        return "moment"
    if is_figure(cell):
        return "figure"
    return "address" if "@" in cell else "code" if re.search(r"\d", cell) else "text"
