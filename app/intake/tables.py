"""An instance from tables, each a file of its own or a sheet of a workbook."""

from collections.abc import Iterator
from functools import partial
from typing import get_args

import polars as pl

from app.errors import Findings, Refused, counted, quoted, suggestion
from app.intake import applications
from app.intake.columns import known_headers
from app.intake.draft import Draft, check_size
from app.intake.files import File, decoded
from app.intake.grid import Grid, grid, normal, text_grid
from app.intake.layouts import Options, read_options, settle_layout
from app.intake.rosters import read_applicants, read_schools, read_students
from app.intake.table import Table
from app.intake.warnings import table_warnings
from app.intake.workbook import Workbook, is_workbook
from app.schemas.instances import TableName, UploadSettings
from app.schemas.problems import Fault
from app.settings import Limits

TABLES: tuple[TableName, ...] = get_args(TableName)


class TableReader:
    def __init__(self, settings: UploadSettings, limits: Limits, findings: Findings) -> None:
        self._settings, self._limits, self._findings = settings, limits, findings
        self.tables: dict[TableName, Table] = {}

    def read(self, files: dict[str, File]) -> Draft:
        self._open(files)
        tables, findings = self.tables, self._findings
        tables["schools"].require("school", "capacity")
        if "students" in tables:
            tables["students"].require("student")
        has_ids = "school" in tables["schools"] and not findings.count
        schools = read_schools(tables["schools"]) if has_ids else pl.DataFrame({"id": [""]})
        ids, cell_faults = set(schools["id"].drop_nulls()), findings.count if has_ids else 0
        for name in ("applications", "scores", "priorities"):
            if name in tables:
                settle_layout(tables[name], ids)
        if findings.count > cell_faults:  # columns are missing, so the cells cannot be read
            findings.raise_any()
        check_size(self._limits, schools=len(schools))
        options = self._options(schools["id"], ids)
        students = self._students()
        findings.raise_any()
        for table in tables.values():
            findings.warnings += table_warnings(table)
        return applications.draft_of(schools, students, options)

    def _open(self, files: dict[str, File]) -> None:
        findings, given = self._findings, []
        book = Workbook(files["workbook"], self._limits) if "workbook" in files else None
        for name, load in self._sources(files, book):
            given.append(name)
            try:
                table = self.tables[name] = Table(name, load(), self._settings, findings)
            except Refused as refusal:
                findings.absorb(refusal)
                continue
            if not table.height and name != "schools":
                # An empty sheet of the template is no table; an empty file is a mistake.
                del self.tables[name]
                if table.grid.sheet and name not in files:
                    given.pop()
                    continue
            if not table.height:
                table.header_fault("There are no rows below the header.")
        by_distance = self._settings.demand.kind == "distance" and "students" in given
        for needed in ("schools", *([] if by_distance else ["applications"])):
            if needed not in given:
                detail = f"The {needed} table is missing: send the file, or fill that sheet."
                if book:
                    sheets = ", ".join(map(quoted, book.sheets[:20]))
                    detail += f" If it is one of {sheets}, say so in settings.sheets.{needed}."
                findings.extend([Fault(detail=detail, file=needed)], 1)
        for name in self._settings.columns.keys() - given:
            findings.add(f"There is no {name} table to map.", "settings", "columns", name)
        if "scores" in given and "priorities" in given:
            findings.extend(
                [Fault(detail="Send scores or priorities, not both.", file="scores")], 1
            )
        findings.raise_any()

    def _sources(
        self, files: dict[str, File], book: Workbook | None
    ) -> Iterator[tuple[TableName, partial[Grid]]]:
        self._check_settings_apply(files)
        if book:
            self._warn_of_unused_sheets(book)
        for name in TABLES:
            file, sheet = files.get(name), book and self._sheet(book, name)
            if file and sheet:
                raise file.refusal(f"The workbook has a sheet for {name} too. Send only one.")
            if file:
                yield name, partial(self._file_grid, name, file)
            elif book and sheet:
                file = File(name, files["workbook"].filename, b"")
                yield name, partial(self._sheet_grid, name, file, book, sheet)

    def _check_settings_apply(self, files: dict[str, File]) -> None:
        books = {name for name, file in files.items() if is_workbook(file)}
        for name in self._settings.sheets:
            if not books & {name, "workbook"}:
                self._findings.add("There is no workbook.", "settings", "sheets", name)
        for setting in ("encoding", "delimiter"):
            if getattr(self._settings, setting) and books == set(files):
                self._findings.add("It applies to text files only.", "settings", setting)

    def _warn_of_unused_sheets(self, book: Workbook) -> None:
        wanted = {normal(self._settings.sheets.get(name, name)) for name in TABLES} | {"readme"}
        if unused := [sheet for sheet in book.sheets if normal(sheet) not in wanted][:20]:
            hints = "".join(suggestion(sheet.casefold(), TABLES) for sheet in unused)
            self._findings.warnings.append(
                f"Sheets not used: {', '.join(map(quoted, unused))}.{hints} To use one, rename it"
                " or name it in settings.sheets."
            )

    def _sheet(self, book: Workbook, name: TableName) -> str | None:
        wanted = self._settings.sheets.get(name, name)
        found = next((each for each in book.sheets if normal(each) == normal(wanted)), None)
        if found is None and name in self._settings.sheets:
            detail = f"The workbook has no sheet {quoted(wanted)}.{suggestion(wanted, book.sheets)}"
            self._findings.add(detail, "settings", "sheets", name)
        return found

    def _file_grid(self, name: TableName, file: File) -> Grid:
        if not is_workbook(file):
            text = decoded(file, self._settings.encoding, self._findings)
            known = known_headers(name, self._settings)
            return text_grid(file, text, self._settings.delimiter, known, self._limits)
        book = Workbook(file, self._limits)
        filled = (each for each in book.sheets if any(any(row) for row in book.rows(each)))
        sheets = [named] if (named := self._sheet(book, name)) else list(filled)
        if len(sheets) != 1:
            found = ", ".join(map(quoted, book.sheets))
            raise file.refusal(f"Say in settings.sheets.{name} which sheet to read, of {found}.")
        return self._sheet_grid(name, file, book, sheets[0])

    def _sheet_grid(self, name: TableName, file: File, book: Workbook, sheet: str) -> Grid:
        known = known_headers(name, self._settings)
        found = grid(file, book.rows(sheet), known, self._limits, sheet)
        if found.rows.is_in(book.merged_rows[sheet]).any():
            self._findings.warnings.append(
                f"The {name} table has cells merged over several rows. Each of those rows got the"
                " whole value, not a share of it."
            )
        return found

    def _options(self, schools: pl.Series, ids: set[str]) -> Options:
        separate = self.tables.get("scores") or self.tables.get("priorities")
        table = self.tables.get("applications") or separate
        if table is None:
            return Options(pl.DataFrame(schema={"student": pl.String, "school": pl.String}), None)
        options = read_options(table, ids)
        check_size(self._limits, options=len(options.rows))
        rows = applications.mended(table, options.rows)
        rows = applications.known_schools_only(table, rows, schools)
        if rows.is_empty() and not self._findings.count:
            table.header_fault("No application is to a school of the schools table.")
        options = applications.with_one_key(table, Options(rows, options.priority_kind))
        if separate and separate is not table:
            read_students(separate)  # finds a student who is repeated
            keys = read_options(separate, ids)
            options = applications.with_priorities(table, options, keys, separate.name)
        return options

    def _students(self) -> pl.DataFrame:
        roster = self.tables.get("students")
        source = next((t for t in self.tables.values() if t.layout), None)
        if source is None:
            return read_students(self.tables["students"])
        students = (read_applicants if source.layout == "row_per_choice" else read_students)(source)
        if roster is None:
            return students
        listed = read_students(roster)
        applications.check_students(source, source.text("student"), listed["id"])
        if (idle := len(listed) - len(students)) > 0:
            self._findings.warnings.append(
                f"The students table has {counted(idle, 'student')} with no application. They"
                " count as unassigned."
            )
        merged = listed.update(students, on="id").update(listed, on="id")
        if not merged.equals(listed.update(students, on="id")):
            self._findings.warnings.append(
                "The students table and the applications disagree on some students' group, area or"
                " coordinates. The students table was used."
            )
        return merged
