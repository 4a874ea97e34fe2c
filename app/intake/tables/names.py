"""Our own names for the columns of each table."""

import re
from typing import get_args

from app.intake.words.spelling import normal
from app.schemas.instances import Headers, TableName, UploadSettings

TABLES: tuple[TableName, ...] = get_args(TableName)
PAIRS = ("x", "y"), ("latitude", "longitude")
COORDINATES = [name for pair in PAIRS for name in pair]
ADMISSION = ["tags", "current_school", "assigned", "lottery_number"]
_PLACE = ["area", *COORDINATES]
_RULES = ["seats_per_unit", "unit_cost", "max_extra", "min_extra"]
_WISHES = ["school", "rank", "utility", "rating", "choices"]

COLUMNS: dict[TableName, list[str]] = {
    "schools": ["school", "capacity", "name", "site", *_PLACE, *_RULES],
    "applications": ["student", *_WISHES, "priority", "score", "group", *_PLACE, *ADMISSION],
    "students": ["student", "group", *_PLACE, *ADMISSION, "priority"],
    "scores": ["student", "school", "score"],
    "priorities": ["student", "school", "priority"],
    "reserves": ["tag", "school", "seats", "share", "unused"],
}
ALIASES = {
    "school": ["schoolid"],
    "student": ["studentid"],
    "latitude": ["lat"],
    "longitude": ["lon", "lng"],
}
NUMBERED = re.compile(r"(choice|priority|score|utility)0*(\d{1,4})")
TEXT = (
    "student",
    "school",
    "name",
    "site",
    "group",
    "area",
    "choice",
    "tag",
    "current",
    "assigned",
)
_ORDINAL = re.compile(r"^(\d+)(?:st|nd|rd|th)(choice)$")


def our_name(table: TableName, spelled: str) -> str | None:
    in_our_order = _ORDINAL.sub(r"\2\1", normal(spelled))
    if table == "applications" and (numbered := NUMBERED.fullmatch(in_our_order)):
        return f"{numbered[1]} {numbered[2]}"
    return next((ours for ours in COLUMNS[table] if normal(ours) == normal(spelled)), None)


def known_headers(settings: UploadSettings, *tables: TableName) -> set[str]:
    """Return, in normal form, the headers that mark the header row of these tables."""
    ours = [column for table in tables for column in COLUMNS[table] if column not in ("x", "y")]
    aliases = [alias for column in ours for alias in ALIASES.get(column, [])]
    mapped = [each for table in tables for each in settings.columns.get(table, {}).values()]
    stated = [header for headers in mapped for header in as_list(headers)]
    return {normal(header) for header in (*ours, *aliases, "id", "choice", *stated)}


def as_list(headers: Headers) -> list[str]:
    return [headers] if isinstance(headers, str) else headers or []
