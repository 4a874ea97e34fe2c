"""Which file, or sheet of a workbook, holds which table."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from app.errors import Refused, quoted, suggestion
from app.intake.notes import Notes
from app.intake.sheets.files import File
from app.intake.sheets.opening import Source, sources_of
from app.intake.sheets.workbook import is_workbook
from app.intake.tables.grid import Grid, grid_of
from app.intake.tables.header import header_score
from app.intake.tables.names import TABLES, known_headers
from app.intake.words.spelling import normal, some
from app.schemas.instances import TableName, UploadSettings
from app.schemas.problems import Fault
from app.settings import Limits

Fit = Callable[[Grid], float]  # above 0 if the grid may be the table

_MOST_SHEETS = 40


class Sources:
    """A table is where its field, the settings or a sheet's name puts it, or else where it fits."""

    def __init__(
        self, files: Sequence[File], settings: UploadSettings, limits: Limits, notes: Notes
    ) -> None:
        self._settings, self._notes, self.grid = settings, notes, cache(self._grid)
        self._check_settings_apply(files)
        self._of: dict[File, list[Source]] = {}
        for file in files:
            if file.field == "workbook" and not is_workbook(file):
                raise file.refusal("This cannot be read as an Excel workbook.")
            known = known_headers(settings, *([file.field] if file.field in TABLES else TABLES))
            score = partial(header_score, known=known)
            self._of[file] = sources_of(file, settings, score, limits, notes)
        self._pool = [s for file in files if file.field not in TABLES for s in self._of[file]]
        self._placed = {name: at for name in TABLES if (at := self._placement(name)) is not None}
        fixed = [places[0] for places in self._placed.values() if len(places) == 1]
        self._pool = [source for source in self._pool if source not in fixed]
        needed = {"schools", "students" if settings.demand.kind == "distance" else "applications"}
        has_unnamed = any(file.field == "files" for file in files)
        self._by_content = has_unnamed or not needed <= self._placed.keys()
        self._rivals: list[Source] = []
        self._load(fixed)

    def is_placed(self, name: TableName) -> bool:
        return name in self._placed

    def unswap(self, has_seats: Callable[[Grid], bool]) -> None:
        """Mend two files that were each sent under the other's name."""
        one, other = (self._placed.get(name, []) for name in ("schools", "applications"))
        grids = (self.grid(source, "schools") for source in (*one, *other))
        seated = (bool(grid and has_seats(grid)) for grid in grids)
        if len(one) == len(other) == 1 and not next(seated) and next(seated):
            self._placed |= {"schools": other, "applications": one}
            self._notes.literal = False
            text = "The schools and the applications came under each other's name."
            self._notes.warn("tables_swapped", f"{text} Each was read as what it holds.")

    def grids(self, name: TableName) -> dict[Source, Grid]:
        """Return all that may hold a table, read as that table."""
        pool = [each for each in self._pool if each not in self._rivals] * self._by_content
        found = {
            each: self.grid(each, name) for each in self._placed.get(name, pool)[:_MOST_SHEETS]
        }
        return {source: grid for source, grid in found.items() if grid}

    def take(self, name: TableName, fit: Fit) -> Grid | None:
        grids = self.grids(name)
        if len(grids) > 1 or name not in self._placed:
            fits = {each: fit(grid) if len(grid.rows) else 0 for each, grid in grids.items()}
            best = max(fits.values(), default=0)
            if best > 0 or name not in self._placed:
                grids = {each: grid for each, grid in grids.items() if fits[each] == best > 0}
            self._notes.literal &= not grids
        if len(grids) > 1:
            text = f"Several tables may be the {name}: {some(grids)}. Which is it?"
            offers = [(str(each), self.placing(name, each)) for each in grids]
            self._notes.ask(Fault(detail=text, code="which_table", file=name), offers)
            self._rivals += grids
        source = next(iter(grids), None)
        self._pool = [each for each in self._pool if each is not source]
        return grids[source] if source else None

    def placing(self, name: TableName, source: Source) -> dict[str, Any]:
        """Return the settings that put a table there, naming no file where a sheet will do."""
        every = [each for sources in self._of.values() for each in sources]
        sheet = {"sheets": {name: source.sheet}} if source.sheet else {}
        if source.file.field != "files" or (sheet and len(_named(every, source.sheet)) == 1):
            return sheet
        return {"files": {name: source.file.filename}} | sheet

    def missing(self, name: TableName) -> None:
        detail = f"The {name} table is missing: send the file, or fill that sheet."
        if self._pool:
            setting = "sheets" if self._pool[0].sheet else "files"
            detail += (
                f" If it is one of {some(self._pool, 20)}, say so in settings.{setting}.{name}."
            )
        self._notes.extend([Fault(detail=detail, file=name, code="missing_table")], 1)

    def warn_of_unused(self) -> None:
        if unused := [str(each) for each in self._pool if normal(str(each)) != "readme"]:
            hints = "".join(suggestion(each.casefold(), TABLES) for each in unused[:20])
            self._notes.warn(
                "unused_tables",
                f"Files or sheets not used: {some(unused, 20)}.{hints} To use one, name it in"
                " settings.files or settings.sheets.",
                some(unused),
            )

    def _grid(self, source: Source, name: TableName) -> Grid | None:
        settings = self._settings
        if not (sheet := source.load()):
            return None
        known, row = known_headers(settings, name), settings.header_rows.get(name)
        return grid_of(sheet, name, known, row, not (name == "applications" and settings.cells))

    def _load(self, sources: list[Source]) -> None:
        """Read them all now, so that the faults of all come together."""
        for source in sources:
            try:
                if not source.load() and source.file.field in TABLES:
                    raise source.file.refusal("The file is empty.", code="empty_table")
            except Refused as refusal:
                if refusal.questions:
                    raise
                self._notes.absorb(refusal)
        self._notes.raise_any()

    def _placement(self, name: TableName) -> list[Source] | None:
        """Return the places that are left for a table, or None if nothing names one."""
        settings = self._settings
        file = next((each for each in self._of if each.field == name), None)
        sheet = settings.sheets.get(name)
        if name in settings.files:
            unnamed = {each.filename: each for each in self._of if each.field == "files"}
            if file:
                self._invalid(f"The field '{name}' holds that table already.", "files", name)
            elif (wanted := settings.files[name]) is None:
                return []
            elif not (file := unnamed.get(wanted)):
                hint = suggestion(wanted, unnamed)
                self._invalid(f"None of 'files' is called {quoted(wanted)}.{hint}", "files", name)
        elif file and _named([s for s in self._pool if s.file.field == "workbook"], sheet or name):
            detail = f"The workbook has a sheet for {name} too. Send only one."
            raise file.refusal(detail, code="conflicting_inputs")
        places = self._of[file] if file else self._pool
        if named := _named(places, sheet or name):
            return named
        if sheet:
            sheets = [each.sheet for each in places if each.sheet]
            detail = f"The workbook has no sheet {quoted(sheet)}.{suggestion(sheet, sheets)}"
            self._invalid(detail if sheets else "There is no workbook.", "sheets", name)
        if file:
            return places
        return [s for s in places if normal(s.file.filename.partition(".")[0]) == name
                and s.file.field == "files"] or None  # fmt: skip

    def _check_settings_apply(self, files: Sequence[File]) -> None:
        for setting in ("encoding", "delimiter"):
            if getattr(self._settings, setting) and all(map(is_workbook, files)):
                self._invalid("It applies to text files only.", setting)

    def _invalid(self, detail: str, *path: str) -> None:
        self._notes.add(detail, "settings", *path, code="invalid_setting")


def _named(sources: list[Source], sheet: str | None) -> list[Source]:
    return [each for each in sources if each.sheet and normal(each.sheet) == normal(sheet or "")]
