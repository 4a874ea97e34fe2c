"""The report as a workbook, and the workbook that a planner fills in."""

import csv
from importlib.resources import files

from app.reports import columns
from app.reports.columns import Cell, Column, Figure
from app.reports.compose import compose
from app.reports.content import Finished, Report, Section
from app.reports.sheets import Book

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


def _spread(section: Section) -> list[Column]:
    """Give the ends of ranges their own columns, and leave out the columns that are empty."""

    def part(cell: Cell, i: int) -> Cell:
        return cell[i] if isinstance(cell, Figure) else None if i else cell

    spread = (
        Column(
            each.header + end, [part(cell, i) for cell in each.cells], each.spell, each.excel_format
        )
        for each in section.columns
        if each.in_workbook
        for i, end in enumerate(("", ", low", ", high"))
    )
    return [column for column in spread if any(cell is not None for cell in column.cells)]


def _notes(report: Report, sections: list[Section]) -> list[Column]:
    notes = [(each.title, text) for each in sections for text in (each.note, *each.bullets) if text]
    request = report.request
    notes += [
        ("Request", request[i : i + _LONGEST_CELL]) for i in range(0, len(request), _LONGEST_CELL)
    ]
    return [
        columns.text("On", (title for title, _ in notes)),
        columns.text("Note", (text for _, text in notes)),
    ]


def report_xlsx(finished: Finished) -> bytes:
    report, book = compose(finished), Book()
    summary = report.summary
    sections = [*filter(None, [summary.table]), *report.sections, *report.appendix]
    book.summary(
        [summary.headline, f"{report.title} · {report.subtitle}"],
        _spread(report.key_figures),
        [
            *(("Answer", text) for text in summary.answer),
            *summary.facts.items(),
            *(("The figures", text) for text in [summary.figures_note] if text),
            *(("Against other plans", text) for text in summary.against_rule),
            *(("Keep in mind", text) for text in summary.caveats),
        ],
    )
    for section in sections:
        if section.rows:
            book.table(section.title, _spread(section))
    book.table("Notes", _notes(report, [each for each in sections if each.rows or each.bullets]))
    return book.content()


def template_xlsx() -> bytes:
    book = Book()
    book.paragraphs("read me", _INSTRUCTIONS)
    for name in ("schools", "applications", "students"):
        text = (files("app") / "web" / "examples" / f"{name}.csv").read_text(encoding="utf-8")
        table = [
            columns.text(header, (cell or None for cell in cells))
            if header in _ID_COLUMNS
            else columns.exact(header, (float(cell) if cell else None for cell in cells))
            for header, *cells in zip(*csv.reader(text.splitlines()), strict=True)
        ]
        book.table(name, table)
    return book.content()
