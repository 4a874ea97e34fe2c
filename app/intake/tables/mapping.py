"""Which of a grid's columns make each of ours: first as the settings say, then by our own names."""

from collections.abc import Iterable
from typing import Any

from app.errors import quoted, suggestion
from app.intake.notes import Notes
from app.intake.tables.column import Column
from app.intake.tables.grid import Grid
from app.intake.tables.names import ADMISSION, ALIASES, COLUMNS, TEXT, as_list, our_name
from app.intake.words.spelling import normal
from app.schemas.instances import Headers, TableName, UploadSettings

# Release 1.0.0 ignored columns of these names, so a flaw in one cannot stop an upload.
_UNASKED = {*ADMISSION, "site", "rating", "choices"}


class Mapping:
    def __init__(self, name: TableName, grid: Grid, settings: UploadSettings, notes: Notes) -> None:
        self.name, self.grid, self.notes, self.settings = name, grid, notes, settings
        self.columns: dict[str, list[int]] = {}  # our names, and the positions that make each
        self.descending: set[tuple[str, int]] = set()
        self.inferred: set[str] = set()  # our names that were given by content
        self._positions: dict[str, list[int]] = {}
        for position, header in enumerate(grid.headers):
            self._positions.setdefault(normal(header), []).append(position)
        unused = map(self._find_stated, settings.unused_columns.get(name, []))
        self.unused = {position for position in unused if position is not None}
        self.stated = self._map_stated(settings.columns.get(name, {}))
        self._map_by_name()

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __getitem__(self, column: str) -> Column:
        return self.grid.columns[self.columns[column][0]]

    def infer(self, column: str, *found: Column) -> None:
        """Give columns a role, and take from them any that only their header gave them."""
        positions = [each.position for each in found]
        if positions and self.columns.get(column) != positions:
            self.release(*(ours for ours, at in self.columns.items() if positions[0] in at))
            self.columns[column] = positions
            self.inferred.add(column)

    def release(self, *columns: str) -> None:
        for column in set(columns) - self.stated.keys():
            self.columns.pop(column, None)

    def is_open(self, column: str) -> bool:
        return column not in self and column not in self.stated

    def free(self, *or_mapped_as: str) -> list[Column]:
        """Return the columns with no role, and those that a header alone gave one of these."""
        fixed = (c for c in self.columns if c in self.stated or not c.startswith(or_mapped_as))
        taken = self.positions_of(fixed) | self.unused
        return [column for column in self.grid.columns if column.position not in taken]

    def numbers_of(self, kind: str) -> list[int]:
        return sorted(int(c.split()[1]) for c in self.columns if c.startswith(f"{kind} "))

    def header_of(self, column: str) -> str:
        return ", ".join(self.grid.columns[position].header for position in self.columns[column])

    def positions_of(self, columns: Iterable[str]) -> set[int]:
        return {position for column in columns for position in self.columns.get(column, [])}

    def mapped_as(self, **columns: Headers) -> dict[str, Any]:
        """Return the settings that map columns of this table."""
        return {"columns": {self.name: columns}}

    def header_fault(self, code: str, detail: str, column: str | None = None) -> None:
        self.notes.extend([self.grid.fault(code, detail, self.grid.header_row, column)], 1)

    def require(self, *columns: str) -> None:
        for column in columns:
            if self.is_open(column):
                found = ", ".join(quoted(header) for header in self.grid.headers[:12])
                self.header_fault(
                    "missing_column",
                    f"The column '{column}' is missing; the headers are {found}."
                    f"{suggestion(column, self.grid.headers)} Rename one, or map it in"
                    f" settings.columns.{self.name}.",
                    column,
                )
            elif column not in self and not self.stated[column]:
                detail = f"The column '{column}' cannot be left out."
                self.header_fault("missing_column", detail, column)

    def _map_stated(self, mapping: dict[str, Headers]) -> dict[str, list[str]]:
        def refuse(detail: str, spelled: str) -> None:
            path = "settings", "columns", self.name, spelled
            self.notes.add(detail, *path, code="invalid_setting")

        stated = {}
        for spelled, value in mapping.items():
            if (column := our_name(self.name, spelled)) is None:
                known = ", ".join(COLUMNS[self.name])
                refuse(f"{quoted(spelled)} is none of our columns: {known}.", spelled)
                continue
            headers = stated[column] = as_list(value)
            if len(headers) > 1 and not column.startswith(("priority", "score", *TEXT)):
                refuse(f"'{column}' takes one header, not several.", spelled)
            for header in headers:
                if (position := self._find_stated(header)) is None:
                    continue
                self.columns.setdefault(column, []).append(position)
                if header.startswith("-") and self.grid.headers[position] != header:
                    self.descending.add((column, position))
                    if not column.startswith("priority"):
                        refuse("A leading '-' applies to 'priority' only.", spelled)
        return stated

    def _map_by_name(self) -> None:
        taken = self.positions_of(self.columns) | self.unused
        spellings = {h: ours for h in self._positions if (ours := our_name(self.name, h))}
        for column in COLUMNS[self.name]:
            own_id = ["id"] if column == COLUMNS[self.name][0] != "tag" else []
            spellings |= dict.fromkeys([*ALIASES.get(column, []), *own_id], column)
        if "current_school" not in map(str.lower, self.grid.headers):
            spellings.pop("currentschool", None)  # a form's "Current school" promises no place
        for header, column in spellings.items():
            if self.is_open(column) and header in self._positions and self._goes_by_name(column):
                is_choice = (self.name, column) == ("applications", "school")
                if len(self._positions[header]) > 1 and (column in _UNASKED or is_choice):
                    continue
                if set(self._positions[header]) - taken:
                    position = self._find(header)
                    if position is not None and position not in taken:
                        self.columns[column] = [position]

    def _goes_by_name(self, column: str) -> bool:
        """The others take a role only once their cells, or an answer, bear it out."""
        if self.name in ("scores", "priorities"):
            return column == "student"
        by_content = column in ("rating", "choices") or column.endswith(" 0")
        return not by_content and (self.name, column) != ("students", "priority")

    def _find_stated(self, header: str) -> int | None:
        if (position := self._find(header)) is not None:
            return position
        number = header.removeprefix("-").removeprefix("#")
        if "#" in header and number in map(str, range(1, len(self.grid.headers) + 1)):
            return int(number) - 1
        hint = suggestion(header.lstrip("-"), self.grid.headers)
        self.header_fault("missing_column", f"There is no column {quoted(header)}.{hint}", header)
        return None

    def _find(self, header: str) -> int | None:
        positions = self._positions.get(normal(header), [])
        exact = [at for at in positions if self.grid.headers[at] in (header, header[1:])]
        if len(positions) > 1 and len(exact) != 1:
            self.header_fault(
                "repeated_header",
                f"Two columns have this header. Name one by its place, as '#{positions[0] + 1}',"
                f" in settings.columns.{self.name}.",
                self.grid.headers[positions[0]],
            )
        return next(iter(exact or positions), None)
