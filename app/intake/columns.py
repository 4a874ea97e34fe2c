"""Which of a file's headers make each of our columns."""

import re
from collections.abc import Iterable, Set

from app.errors import Findings, quoted, suggestion
from app.intake.grid import Grid, normal
from app.schemas.instances import TableName, UploadSettings

COORDINATES = ["x", "y", "latitude", "longitude"]
PLACE = ["area", *COORDINATES]
RULES = ["seats_per_unit", "unit_cost", "max_extra", "min_extra"]
OWN = ["group", *PLACE, "tags", "current_school", "assigned", "lottery_number"]
COLUMNS: dict[TableName, list[str]] = {
    "schools": ["school", "capacity", "name", "site", *PLACE, *RULES],
    "students": ["student", *OWN],
    "applications": ["student", "school", "rank", "utility", "priority", "score", *OWN],
    "scores": ["student"],
    "priorities": ["student"],
    "reserves": ["tag", "school", "seats", "share", "unused"],
}
NUMBERED = re.compile(r"(choice|priority|score|utility)0*([1-9]\d{0,3})")
TEXT = (
    "student",
    "school",
    "name",
    "group",
    "area",
    "choice",
    "tag",
    "site",
    "current",
    "assigned",
)
_ORDINAL = re.compile(r"^(\d+)(?:st|nd|rd|th)(choice)$")
_ALIASES = {
    "school": ["schoolid"],
    "student": ["studentid"],
    "latitude": ["lat"],
    "longitude": ["lon", "lng"],
}


def known_headers(name: TableName, settings: UploadSettings) -> set[str]:
    """Return what the header row may hold, in normal form."""
    mapped = [_as_list(headers) for headers in settings.columns.get(name, {}).values()]
    aliases = [alias for column in COLUMNS[name] for alias in _ALIASES.get(column, [])]
    every = [*COLUMNS[name], *aliases, "id", "choice", *(h for each in mapped for h in each)]
    return {normal(header) for header in every}


def _as_list(headers: str | list[str] | None) -> list[str]:
    return [headers] if isinstance(headers, str) else headers or []


class Columns:
    def __init__(
        self, name: TableName, grid: Grid, settings: UploadSettings, findings: Findings
    ) -> None:
        self.name, self.grid, self.findings, self.settings = name, grid, findings, settings
        self.columns: dict[str, list[int]] = {}  # our names, and the positions that make each
        self.descending: set[tuple[str, int]] = set()
        self._positions: dict[str, list[int]] = {}
        for position, header in enumerate(grid.headers):
            self._positions.setdefault(normal(header), []).append(position)
        self.stated = self._map_stated(settings.columns.get(name, {}))
        self._map_by_name(self.stated.keys())

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def _our_name(self, spelled: str) -> str | None:
        in_our_order = _ORDINAL.sub(r"\2\1", normal(spelled))
        if self.name == "applications" and (numbered := NUMBERED.fullmatch(in_our_order)):
            return f"{numbered[1]} {numbered[2]}"
        return next((ours for ours in COLUMNS[self.name] if normal(ours) == normal(spelled)), None)

    def _map_stated(self, mapping: dict[str, str | list[str] | None]) -> dict[str, list[str]]:
        stated = {}
        for spelled, value in mapping.items():
            path, headers = ("settings", "columns", self.name, spelled), _as_list(value)
            if (column := self._our_name(spelled)) is None:
                known = ", ".join(COLUMNS[self.name])
                self.findings.add(f"{quoted(spelled)} is none of our columns: {known}.", *path)
                continue
            stated[column] = headers
            orders = column.startswith(("priority", "score"))
            if len(headers) > 1 and not orders and not column.startswith(TEXT):
                self.findings.add(f"'{column}' takes one header, not several.", *path)
            for header in headers:
                if (position := self._find(header)) is None:
                    hint = suggestion(header.lstrip("-"), self.grid.headers)
                    self.header_fault(f"There is no column {quoted(header)}.{hint}", header)
                    continue
                self.columns.setdefault(column, []).append(position)
                if header.startswith("-") and self.grid.headers[position] != header:
                    self.descending.add((column, position))
                    if not column.startswith("priority"):
                        self.findings.add("A leading '-' applies to 'priority' only.", *path)
        return stated

    def _map_by_name(self, stated: Set[str]) -> None:
        taken = self.positions_of(self.columns)
        spellings = {h: ours for h in self._positions if (ours := self._our_name(h))}
        for column in COLUMNS[self.name]:
            own_id = ["id"] if column == COLUMNS[self.name][0] else []
            spellings |= dict.fromkeys([*_ALIASES.get(column, []), *own_id], column)
        for header, column in spellings.items():
            if column not in stated and column not in self and header in self._positions:
                position = self._find(header)
                if position is not None and position not in taken:
                    self.columns[column] = [position]
        for column in {"student", "school"} & self.columns.keys() - stated:
            self._check_against_its_id(column, taken)

    def _check_against_its_id(self, column: str, taken: set[int]) -> None:
        """Beside 'Student ID', 'Student' may be a name, which two children can share."""
        [ours] = self.columns[column]
        for rival in set(self._positions.get(f"{column}id", [])) - {ours, *taken}:
            pairs = self.grid.cells[:, [ours, rival]].drop_nulls().unique()
            if any(ids.is_duplicated().any() for ids in pairs):
                self.header_fault(
                    f"This column and {quoted(self.grid.headers[rival])} do not tell the same"
                    f" {column}s apart. Say in settings.columns.{self.name} which is the id.",
                    self.header_of(column),
                )

    def _find(self, header: str) -> int | None:
        positions = self._positions.get(normal(header), [])
        exact = [at for at in positions if self.grid.headers[at] == header]
        if len(positions) > 1 and len(exact) != 1:
            self.header_fault("Two columns have this header.", self.grid.headers[positions[0]])
        return next(iter(exact or positions), None)

    def header_fault(self, detail: str, column: str | None = None) -> None:
        self.findings.extend([self.grid.fault(detail, self.grid.header_row, column)], 1)

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self and column not in self.stated:
                found = ", ".join(quoted(header) for header in self.grid.headers[:12])
                self.header_fault(
                    f"The column '{column}' is missing; the headers are {found}."
                    f"{suggestion(column, self.grid.headers)} Rename one, or map it in"
                    f" settings.columns.{self.name}.",
                    column,
                )
            elif column not in self and not self.stated[column]:
                self.header_fault(f"The column '{column}' cannot be left out.", column)

    def header_of(self, column: str) -> str:
        return ", ".join(self.grid.headers[position] for position in self.columns[column])

    def positions_of(self, columns: Iterable[str]) -> set[int]:
        return {position for column in columns for position in self.columns.get(column, [])}

    def unmapped(self) -> list[int]:
        mapped = self.positions_of(self.columns)
        return [position for position in range(len(self.grid.headers)) if position not in mapped]
