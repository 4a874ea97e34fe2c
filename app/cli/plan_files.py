"""Find a plan's rows in a CSV file or a workbook, which are opened as uploads are."""

import re
from pathlib import Path

from app.cli.failure import Failure
from app.cli.terminal import aside, plain
from app.errors import Refused
from app.intake.notes import Notes
from app.intake.sheets.files import File
from app.intake.sheets.opening import sources_of
from app.intake.sheets.sheet import Record, Sheet
from app.schemas.instances import UploadSettings
from app.settings import Limits

Rows = dict[int, dict[str, str]]  # by the row's number, then by plan.csv's name for the column

# Those of plan.csv come first. The others head what we print, or are what people type.
_HEADERS = {
    "school": ("school", "schoolid", "id", "schoolname", "name"),
    "capacity": ("capacity", "seatstoday"),
    "extra_seats": ("extraseats", "extra", "addedseats"),
    "new_capacity": ("newcapacity", "newtotal"),
}


def plan_rows(path: Path, content: bytes) -> Rows:
    def score(head: list[Record]) -> tuple[int]:
        return (max((len(_columns(record)) for record in head), default=0),)

    file = File("plan", str(path), content)
    try:
        sources = sources_of(file, UploadSettings(), score, Limits(), Notes())
        sheets = {str(source): _rows(source.load()) for source in sources}
    except Refused as refusal:
        raise Failure(str(refusal.faults[0])) from None
    plans = {name: rows for name, rows in sheets.items() if rows is not None}
    if not plans:
        raise Failure(f"{path} needs the column school, and extra_seats or new_capacity.")
    if len(plans) > 1 and "Plan" not in plans:
        raise Failure(f"{path} has a plan in each of {', '.join(plans)}. Name one sheet Plan.")
    name = "Plan" if "Plan" in plans else next(iter(plans))
    if len(sheets) > 1:
        aside.print(f"The plan in {path} is that of its sheet {plain(name)}.")
    return plans[name]


def _columns(record: Record) -> dict[str, int]:
    headers = [re.sub(r"[\s_-]", "", cell).casefold() for cell in record]
    return {
        column: positions[0]
        for column, spellings in _HEADERS.items()
        if (positions := [headers.index(each) for each in spellings if each in headers])
    }


def _rows(sheet: Sheet | None) -> Rows | None:
    """Return what stands below the first row that is a plan's header, if there is one."""
    if sheet is None:
        return None
    for header_row, at in enumerate(map(_columns, sheet.head), 1):
        if "school" in at and at.keys() & {"extra_seats", "new_capacity"}:
            return {
                number: {column: cells[i] or "" for column, i in at.items()}
                for number, cells in zip(sheet.rows, sheet.cells.iter_rows(), strict=True)
                if number > header_row and any(cells[i] for i in at.values())
            }
    return None
