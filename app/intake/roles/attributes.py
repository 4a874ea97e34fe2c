"""The optional columns, under their everyday names."""

from collections.abc import Callable

from app.errors import quoted
from app.intake.tables.column import Column
from app.intake.tables.names import COLUMNS
from app.intake.tables.table import Table
from app.intake.words.spelling import normal
from app.intake.words.vocabulary import Topic

_WHOSE = Topic.NAME, Topic.SCHOOL, Topic.STUDENT
_TESTS: dict[str, Callable[[Column], bool]] = {
    "latitude": lambda c: c.hint.has(Topic.LATITUDE) and c.is_numeric,
    "longitude": lambda c: c.hint.has(Topic.LONGITUDE) and c.is_numeric,
    "area": lambda c: (
        c.hint.says(Topic.AREA, Topic.CLAIM, *_WHOSE) and not (c.is_yes_no or c.is_zero_one)
    ),
    "group": lambda c: c.hint.says(Topic.GROUP, Topic.STUDENT),
    "tags": lambda c: c.hint.says(Topic.TAGS, Topic.STUDENT),
    "site": lambda c: c.hint.says(Topic.SITE, *_WHOSE) and not c.is_numeric,
    "lottery_number": lambda c: is_lottery(c),
}


def infer_attributes(table: Table) -> None:
    """An upload in our own names means the columns that it names, and no others."""
    for name, test in _TESTS.items():
        if not table.notes.literal and name in COLUMNS[table.name] and table.is_open(name):
            found = [c for c in table.free() if c.position not in table.headed and test(c)]
            if len(found) == 1 or (found and name == "area"):
                table.infer(name, found[0])


def is_lottery(column: Column) -> bool:
    return column.hint.has(Topic.LOTTERY) and column.is_numeric and not column.is_zero_one


def check_against_its_id(table: Table, name: str) -> bool:
    """Beside 'Student ID', 'Student' may be a name, which two children can share."""
    if name not in table or name in table.stated:
        return False
    ours = table[name]
    for rival in table.free():
        if normal(table.grid.headers[rival.position]) == f"{name}id":
            pairs = table.grid.cells[:, [ours.position, rival.position]].drop_nulls().unique()
            if any(ids.is_duplicated().any() for ids in pairs):
                text = (
                    f"{quoted(ours.header)} and {quoted(rival.header)} do not tell the same {name}s"
                    " apart. Which is the id?"
                )
                offers = [
                    (quoted(c.header), table.mapped_as(**{name: c.header})) for c in (rival, ours)
                ]
                place = table.grid.fault("id_column", text, table.grid.header_row, ours.header)
                table.notes.ask(place, offers)
                table.infer(name, rival)
                return True
    return False
