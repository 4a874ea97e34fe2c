"""Excel workbooks. Text is written as text and numbers as numbers, so no cell is ever a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from importlib.resources import files

import xlsxwriter

from app.reports.compose import compose
from app.reports.content import Cell, Finished, Section
from app.schemas.evaluation import Estimate

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_LONGEST_CELL = 32_000
_ID_COLUMNS = ("school", "student", "name", "area", "group")
_INSTRUCTIONS = [
    "Replace the example rows with your own, and upload this workbook.",
    "schools: a row per school. It needs school and capacity; name, area, coordinates and"
    " max_extra may be left empty.",
    "applications: a row per choice. It needs student, school and rank (1 is the first choice)."
    " Priority is the school's order, lower first; leave it empty to let a lottery decide.",
    "students: optional. With a group or an area, the report shows who gains. If you have none,"
    " delete the example rows.",
    "The columns of ids are formatted as text, so that 007 stays 007.",
]


class _Book:
    def __init__(self) -> None:
        self._stream = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self._header = self._book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        self._decimal = self._book.add_format({"num_format": "#,##0.00"})
        self._text = self._book.add_format({"num_format": "@"})

    def paragraphs(self, name: str, paragraphs: Iterable[str]) -> None:
        sheet = self._book.add_worksheet(name)
        sheet.set_column(0, 0, 110, self._book.add_format({"text_wrap": True, "valign": "top"}))
        pieces = (
            p[i : i + _LONGEST_CELL] for p in paragraphs for i in range(0, len(p), _LONGEST_CELL)
        )
        for row, piece in enumerate(pieces):
            sheet.write_string(row, 0, piece)

    def table(self, name: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, header in enumerate(headers):
            sheet.set_column(
                column, column, 18 if column else 30, self._text if header in _ID_COLUMNS else None
            )
            sheet.write_string(0, column, header, self._header)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif isinstance(cell, int | float):
                    sheet.write_number(row, column, cell, self._decimal if cell % 1 else None)

    def content(self) -> bytes:
        self._book.close()
        return self._stream.getvalue()


def _spread(section: Section) -> tuple[list[str], Iterable[list[Cell]]]:
    """Give each estimate three columns: its mean and the ends of its interval."""
    columns = range(len(section.headers))
    wide = [any(isinstance(row[i], Estimate) for row in section.rows) for i in columns]

    def cells(cell: Cell, is_wide: bool) -> list[Cell]:
        if isinstance(cell, Estimate):
            return [cell.mean, cell.low, cell.high]
        return [cell, None, None] if is_wide else [cell]

    ends = ("", ", low", ", high")
    headers = [section.headers[i] + end for i in columns for end in ends[: 3 if wide[i] else 1]]
    return headers, ([x for i in columns for x in cells(row[i], wide[i])] for row in section.rows)


def report_xlsx(finished: Finished) -> bytes:
    report, book = compose(finished), _Book()
    tables = [section for section in report.sections if section.rows]
    notes = [f"{section.title}: {section.note}" for section in tables]
    opening = [report.title, report.decision, *report.effects, *report.warnings]
    book.paragraphs("Summary", [*opening, *notes, f"Request: {report.request}"])
    for section in tables:
        book.table(section.title, *_spread(section))
    return book.content()


def template_xlsx() -> bytes:
    book = _Book()
    book.paragraphs("read me", _INSTRUCTIONS)
    for name in ("schools", "applications", "students"):
        text = (files("app") / "web" / "examples" / f"{name}.csv").read_text(encoding="utf-8")
        headers, *rows = csv.reader(text.splitlines())
        typed = (
            [
                None if not cell else cell if header in _ID_COLUMNS else float(cell)
                for header, cell in zip(headers, row, strict=True)
            ]
            for row in rows
        )
        book.table(name, headers, typed)
    return book.content()
