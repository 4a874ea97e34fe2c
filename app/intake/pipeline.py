"""From the files of an upload to a draft, table by table."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from app.errors import quoted, suggestion
from app.intake.account import describe
from app.intake.assembly.draft import Draft, check_size
from app.intake.notes import Notes, Offer
from app.intake.records import leftovers, strays
from app.intake.records.drafting import Tables, draft_of
from app.intake.records.reserves import read_reserves
from app.intake.records.rosters import read_schools
from app.intake.records.schools import check_aliases
from app.intake.roles import fits
from app.intake.roles.applications import settle_options, settle_other_schools
from app.intake.roles.attributes import infer_attributes
from app.intake.roles.directory import Directory
from app.intake.roles.schools import Citations, settle_schools
from app.intake.roles.sources import Sources
from app.intake.roles.students import settle_roster
from app.intake.sheets.files import File
from app.intake.sheets.opening import Source
from app.intake.tables.grid import Grid
from app.intake.tables.table import Table
from app.intake.words.vocabulary import Topic
from app.schemas.instances import TableName, UploadSettings
from app.schemas.problems import Fault
from app.settings import Limits

_NOBODY = pl.Series(dtype=pl.String)


class Pipeline:
    def __init__(self, settings: UploadSettings, limits: Limits, notes: Notes) -> None:
        self._settings, self._limits, self._notes = settings, limits, notes
        self.tables: dict[TableName, Table] = {}  # as far as it got, for a preview

    def read(self, files: Sequence[File]) -> Draft:
        settings, notes = self._settings, self._notes
        sources = Sources(files, settings, self._limits, notes)
        # The schools come first, since every other table is recognised by its schools.
        schools, directory = self._schools(sources)
        cell_faults = notes.count
        reserves = self._reserves(sources)
        applications, ids = self._applications(sources, directory)
        order = self._order(sources, directory, ids)
        roster = self._roster(sources, directory, ids)
        if not applications and not (settings.demand.kind == "distance" and roster):
            sources.missing("applications")
        self._check_tables(sources)
        if notes.count > cell_faults:  # columns are missing, so the cells cannot be read
            notes.raise_any()
        tables = Tables(applications or order, order if applications else None, roster)
        describe(self.tables, notes)
        draft = draft_of(schools, tables, directory, self._limits)
        draft.reserves = read_reserves(reserves, directory) if reserves else []
        notes.raise_any()
        for table in self.tables.values():
            leftovers.warn_of_leftovers(table)
        return draft

    def _table(self, name: TableName, grid: Grid | None) -> Table | None:
        """An empty sheet of the template is no table, but an empty file is a mistake."""
        may_be_empty = grid and grid.sheet.file.field == "workbook" and name != "schools"
        if not grid or (may_be_empty and grid.rows.is_empty()):
            return None
        table = self.tables[name] = Table(name, grid, self._settings, self._notes)
        strays.drop_repeated_headers(table)
        if not table.height:
            leftovers.check_widths(table)
            table.header_fault("empty_table", "There are no rows below the header.")
            self._notes.raise_any()
        return table

    def _schools(self, sources: Sources) -> tuple[pl.DataFrame, Directory]:
        sources.unswap(partial(fits.has_seats, self._settings))
        grid = sources.take("schools", partial(fits.as_schools, self._settings))
        if not (table := self._table("schools", grid)):
            sources.missing("schools")
            raise self._notes.refusal()
        citations = Citations(sources.grids("applications").values())
        names = settle_schools(table, citations)
        self._notes.raise_any()
        strays.drop_stray_schools(table, citations.has)
        check_size(self._limits, schools=table.height)
        leftovers.check_widths(table)
        infer_attributes(table)
        schools, cells = read_schools(table), table.grid.cells
        parts = [(table.grid.headers[at], cells.to_series(at)) for at in table.columns["school"]]
        directory = Directory(
            schools["id"],
            [cells.to_series(column.position) for column in names],
            parts if len(parts) > 1 else [],
            self._settings.school_aliases,
        )
        check_aliases(table, directory)
        return schools, directory

    def _reserves(self, sources: Sources) -> Table | None:
        fit = partial(fits.as_reserves, self._settings)
        grid = sources.take("reserves", fit)
        if grid and grid.sheet.file.field == "workbook" and not fit(grid):
            text = "The sheet of reserves was not used: it needs 'tag', and 'seats' or 'share'."
            self._notes.warn("unused_tables", text, "the sheet of reserves")
            return None
        return self._table("reserves", grid)

    def _applications(
        self, sources: Sources, directory: Directory
    ) -> tuple[Table | None, pl.Series]:
        """Return also its students, by whom the other tables of students are recognised."""
        fit = partial(fits.as_applications, self._settings, directory)
        table = self._options("applications", sources.take("applications", fit), directory)
        return table, table["student"].cells if table and "student" in table else _NOBODY

    def _options(self, name: TableName, grid: Grid | None, directory: Directory) -> Table | None:
        if table := self._table(name, grid):
            table = self.tables[name] = settle_options(table, directory)
            strays.drop_stray_students(table, directory, _NOBODY)
        return table

    def _order(self, sources: Sources, directory: Directory, ids: pl.Series) -> Table | None:
        """Return the table of scores or of priorities. Only its name can tell which it is."""
        fit = partial(fits.as_order, self._settings, directory, ids)
        names: list[TableName] = ["scores", "priorities"]
        placed = [name for name in names if sources.is_placed(name)]
        found = [t for n in placed if (t := self._options(n, sources.take(n, fit), directory))]
        if len(found) > 1:
            detail = "Send scores or priorities, not both."
            self._notes.extend([Fault(detail=detail, file="scores", code="conflicting_inputs")], 1)
        if placed:
            return next(iter(found), None)
        for source, grid in sources.grids("priorities").items():
            if len(grid.rows) and fit(grid):
                hint = fits.name_hint(grid)
                points = hint.has(Topic.POINTS) or not hint.has(Topic.PRIORITY)
                if not hint.has(Topic.POINTS, Topic.PRIORITY):
                    self._ask_for_direction(sources, source)
                name: TableName = "scores" if points else "priorities"
                return self._options(name, sources.take(name, fit), directory)
        return None

    def _ask_for_direction(self, sources: Sources, source: Source) -> None:
        offers: list[Offer] = [
            ("Yes, the highest first", sources.placing("scores", source)),
            ("Yes, the lowest first", sources.placing("priorities", source)),
            ("No, leave it out", {"files": {"scores": None, "priorities": None}}),
        ]
        text = f"Does {quoted(source)} say in which order the schools take students?"
        self._notes.ask(Fault(detail=text, code="order_table", file="priorities"), offers)

    def _roster(self, sources: Sources, directory: Directory, ids: pl.Series) -> Table | None:
        grid = sources.take("students", partial(fits.as_students, self._settings, directory, ids))
        if table := self._table("students", grid):
            settle_roster(table, ids)
            if "student" in table:
                strays.drop_stray_students(table, directory, ids)
                settle_other_schools(table, directory)
                infer_attributes(table)
        return table

    def _check_tables(self, sources: Sources) -> None:
        for name, table in self.tables.items():
            if name != "schools":
                leftovers.check_widths(table)
        for setting in ("columns", "unused_columns", "header_rows"):
            for name in sorted(getattr(self._settings, setting).keys() - self.tables.keys()):
                detail = f"There is no {name} table."
                self._notes.add(detail, "settings", setting, name, code="invalid_setting")
        headers = {column.header for table in self.tables.values() for column in table.grid.columns}
        for header in sorted(self._settings.value_order.keys() - headers):
            detail = f"There is no column {quoted(header)}.{suggestion(header, headers)}"
            self._notes.add(detail, "settings", "value_order", header, code="invalid_setting")
        sources.warn_of_unused()
