"""The columns of the schools table. What the applications cite tells which is the id."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import polars as pl

from app.errors import quoted
from app.intake.roles.attributes import check_against_its_id
from app.intake.tables.column import Column
from app.intake.tables.grid import Grid
from app.intake.tables.table import Table
from app.intake.words.spelling import loose, normal, some
from app.intake.words.vocabulary import Topic

_OF_SEATS = Topic.FREE, Topic.TOTAL, Topic.ID, Topic.SCHOOL, Topic.STUDENT
_OF_IDS = Topic.SCHOOL, Topic.PROGRAMME, Topic.ID, Topic.NAME


class Citations:
    """The cells and headers of the tables that may be the applications."""

    def __init__(self, grids: Iterable[Grid]) -> None:
        self._columns = [column for grid in grids for column in grid.columns[:200]]
        self.headers = {normal(column.header) for column in self._columns}

    @cached_property
    def _text(self) -> tuple[set[str], str]:
        cells = {loose(cell) for column in self._columns for cell in column.sample}
        cells |= {loose(column.label) for column in self._columns}
        return cells, " ".join(sorted(cells, key=len)[-300:])

    def has(self, cell: str) -> bool:
        """A name also counts inside a header or a list."""
        (whole, longest), key = self._text, loose(cell)
        return key in whole or (len(key) > 2 and not key.isdigit() and key in longest)

    def share(self, column: Column) -> float:
        cells = column.cells.drop_nulls().head(2000)
        return sum(map(self.has, cells)) / max(len(cells), 1)


def settle_schools(table: Table, citations: Citations) -> list[Column]:
    """Find the id and the seats, and return the other columns by which a school may be named."""
    if table.is_open("capacity"):
        _find_seats(table)
    settled = "school" in table.stated or check_against_its_id(table, "school")
    if not (settled or ("school" in table and _tell_apart([table["school"]]))):
        table.infer("school", *_id_columns(table, citations))
    table.notes.literal &= not table.inferred
    names = [c for c in table.free() if c.hint.says(Topic.NAME, *_OF_IDS) or _is_school(c)]
    if table.is_open("name") and (texts := [c for c in names if _is_name(c)]):
        table.infer("name", texts[0])
    table.require("school", "capacity")
    others = [c for c in table.free()[:30] if c.distinct == c.cells.count() > 0 and _may_name(c)]
    # A small number is cited by chance, and must not turn an unknown school into a known one.
    by_number = "school" in table and any(c.is_numeric for c in others)
    by_number = by_number and not citations.share(table["school"])
    others = [c for c in others if not c.is_numeric or (by_number and c.hint.topics)]
    cited = [c for c in others if _is_school(c) or citations.share(c) > 0]
    return [*([table["name"]] if "name" in table else []), *cited]


def seat_columns(table: Table) -> list[Column]:
    """Return those that are likeliest to hold the seats. Free seats come before all seats."""
    numeric = [
        c for c in table.free()[:200] if c.is_numeric or c.hint.says(Topic.SEATS, *_OF_SEATS)
    ]
    plain = [c for c in numeric if c.hint.says(Topic.SEATS, *_OF_SEATS) and c.answers]
    hinted = [c for c in numeric if c.hint.has(Topic.SEATS)]
    bare = [c for c in numeric if c.is_whole and c.hint.within(*_OF_SEATS, Topic.FORMER)]
    bare = [c for c in bare if c.position and not c.hint.has(Topic.ID, Topic.SCHOOL)] or bare
    return sorted(plain or hinted or bare, key=lambda column: not column.hint.has(Topic.FREE))


def _find_seats(table: Table) -> None:
    if not (found := seat_columns(table)):
        return
    table.infer("capacity", found[0])
    differ = any(not column.cells.equals(found[0].cells) for column in found[1:])
    if differ or not found[0].hint.has(Topic.SEATS, Topic.FREE):
        text = (
            f"Which column has the seats to be filled: {some([c.header for c in found], 8, 'or')}?"
        )
        place = table.grid.fault("capacity_column", text, table.grid.header_row, found[0].header)
        offers = [(quoted(c.header), table.mapped_as(capacity=c.header)) for c in found[:8]]
        table.notes.ask(place, offers)


def _id_columns(table: Table, citations: Citations) -> list[Column]:
    free = [c for c in table.free("school", "name")[:40] if c.cells.count() and _may_name(c)]
    cited = {column: citations.share(column) for column in free}
    if not any(cited.values()):  # then the cells count, whatever their header
        texts = [c for c in table.free("site", "area")[:40] if c.is_unique and not c.is_numeric]
        cited |= {c: share for c in texts if (share := citations.share(c)) >= 0.5}
        free = list(cited)

    def merit(column: Column) -> tuple[float, ...]:
        hint = column.hint
        from_one = column.is_serial and len(column.cells) > 1 and float(column.cells[0]) <= 1
        numbers_rows = from_one and not (hint.has(Topic.SCHOOL) or "cod" in hint.stem)
        by_name = any(cited[other] and _is_name(other) for other in free)
        hinted = hint.has(Topic.SCHOOL, Topic.ID, Topic.NAME) or bool(cited[column])
        is_id = hint.has(Topic.ID) and not (numbers_rows and by_name)
        return hinted, is_id, hint.has(Topic.SCHOOL), cited[column], -column.position

    ranked = sorted(free, key=merit, reverse=True)
    if not ranked:
        return []
    first = ranked[0]
    shared = [c for c in ranked[1:] if normal(c.header) in citations.headers]
    partners = [c for c in ranked[1:] if c in shared or c.hint.has(Topic.PROGRAMME)]
    partners.sort(key=lambda column: (column not in shared, -column.distinct))
    # A school that offers one course still has applications to its others.
    coded = [
        c for c in partners if c in shared and c.hint.has(Topic.PROGRAMME) and c.hint.has(Topic.ID)
    ]
    singles = [
        [c] for c in ranked if c is first or (cited[c] and c not in shared and not c.is_numeric)
    ]
    pairs = [[first, *more] for n in (1, 2) for more in combinations(partners[:6], n)]
    joined = [[first, c] for c in coded if normal(first.header) in citations.headers]
    tried = [*joined, *singles[:1], *pairs, *singles[1:]]
    return next(filter(_tell_apart, tried), [first])


def _tell_apart(columns: list[Column]) -> bool:
    cells = pl.DataFrame([column.cells for column in columns])
    filled = cells.filter(pl.first().is_not_null())
    return not any(filled.null_count().row(0)) and not filled.is_duplicated().any()


def _may_name(column: Column) -> bool:
    hint = column.hint
    if column.is_numeric:
        return hint.within(*_OF_IDS) and column.is_whole
    return hint.has(*_OF_IDS, Topic.SITE) or not hint.topics


def _is_school(column: Column) -> bool:
    return column.hint.says(Topic.SCHOOL, *_OF_IDS)


def _is_name(column: Column) -> bool:
    return not column.is_numeric and not column.hint.has(Topic.ID) and bool(column.answers)
