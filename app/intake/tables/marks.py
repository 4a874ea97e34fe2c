"""A table's decimal mark, as the settings give it or its numbers prove it."""

import polars as pl

from app.errors import Refused
from app.intake.tables.mapping import Mapping
from app.intake.tables.names import COORDINATES, TEXT
from app.intake.tables.numbers import decimal_marks

_LABELS = {".": "The point, as in 1,234.5", ",": "The comma, as in 1.234,5"}


class DecimalMarks:
    def __init__(self, table: Mapping, headed: set[int]) -> None:
        self._table, self._semicolons = table, table.grid.sheet.delimiter == ";"
        self._places = table.positions_of(COORDINATES)
        ours = (column for column in table.columns if not column.startswith((*TEXT, "lottery")))
        self._others = (table.positions_of(ours) | headed) - self._places
        self._in_places, self._in_others = map(self._proved, (self._places, self._others))

    def of(self, position: int, cells: pl.Series) -> str | None:
        stated, proved = self._table.settings.decimal, _single(self._in_others)
        if position in self._table.positions_of(["latitude", "longitude"]):
            points, commas = (cells.str.contains(mark, literal=True).sum() for mark in ".,")
            return "." if points >= commas else ","  # they are never in the thousands
        if position in self._places:
            return _single(self._in_places) or stated or ("." if self._in_places else proved)
        if position not in self._others:
            return _single(decimal_marks(cells)) or stated or proved
        if len(self._in_others) > 1 and not stated and cells.str.contains("[.,]").any():
            first = cells.str.contains("[.,]").arg_true()[0]
            raise self.question("The numbers mix decimal points and commas.", position, first)
        # Coordinates are often pasted in with points, so theirs cannot make 1.000 a single seat.
        has_point = cells.str.contains(".", literal=True).any()
        doubtful = "." in self._in_places and (has_point or self._semicolons)
        return stated or proved or (None if doubtful else _single(self._in_places))

    def question(self, text: str, position: int, i: int) -> Refused:
        table, grid = self._table, self._table.grid
        comma_first = self._semicolons
        if position in table.positions_of(["capacity", "unit_cost"]):  # thousands are likelier
            comma_first = "." in grid.cells.to_series(position)[i]
        offers = [(_LABELS[mark], {"decimal": mark}) for mark in (",." if comma_first else ".,")]
        row, header = grid.rows[i], grid.columns[position].header
        place = grid.fault("decimal_mark", f"{text} Which is the decimal mark?", row, header)
        table.notes.ask(place, offers, [row])
        return table.notes.refusal()

    def _proved(self, positions: set[int]) -> set[str]:
        cells = [self._table.grid.cells.to_series(position) for position in positions]
        return decimal_marks(pl.concat(cells)) if cells else set()


def _single(marks: set[str]) -> str | None:
    return min(marks) if len(marks) == 1 else None
