"""Excel sheets. Text is written as text and numbers as numbers, so no cell is ever a formula."""

import io
from typing import Any

import xlsxwriter

from app.reports.columns import Cell, Column

_HEADER = {"bold": True, "bottom": 1, "bg_color": "#EEF4FB", "text_wrap": True, "valign": "bottom"}
_PROSE = {"text_wrap": True, "valign": "top"}
_WIDEST = 100  # characters
_LONGEST_NAME = 31  # of a sheet, in Excel
_LINE = 15  # points


def _length(cell: Cell) -> int:
    """A number that is wider than its column would show as ###."""
    return len(f"{cell:,.2f}" if isinstance(cell, int | float) else str(cell or ""))


class Book:
    def __init__(self) -> None:
        self._stream = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._stream, {"in_memory": True})

    def _format(self, **properties: object) -> Any:
        return self._book.add_format(properties)

    def paragraphs(self, name: str, paragraphs: list[str]) -> None:
        sheet = self._book.add_worksheet(name)
        sheet.set_column(0, 0, _WIDEST, self._format(**_PROSE))
        for row, paragraph in enumerate(paragraphs):
            sheet.write_string(row, 0, paragraph)

    def table(self, name: str, columns: list[Column]) -> None:
        sheet = self._sheet(name)
        sheet.set_landscape()
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
        for position, column in enumerate(columns):
            longest = max(map(_length, column.cells), default=0)
            width = min(max(longest + 2, min(len(column.header) + 4, 20), 12), _WIDEST)
            # As text, a column keeps the zeros of an id that is typed into it.
            style = _PROSE if longest > _WIDEST else {} if column.spell else {"num_format": "@"}
            sheet.set_column(position, position, width, self._format(**style))
        self._write(sheet, 0, columns)

    def summary(
        self, titles: list[str], figures: list[Column], notes: list[tuple[str, str]]
    ) -> None:
        """Write two titles, a table of figures, and labelled notes that span its width."""
        sheet, last = self._sheet("Summary"), len(figures) - 1
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 44)
        sheet.set_column(1, last, 66 / last)

        def across(row: int, first: int, text: str, width: int, size: int = 11) -> None:
            style = self._format(**_PROSE, font_size=size, bold=size > 11)
            if first < last:
                sheet.merge_range(row, first, row, last, "", style)
            sheet.write_string(row, first, text, style)
            # Excel does not fit a row's height to merged cells.
            sheet.set_row(row, (len(text) * size // (11 * width) + 1) * _LINE * size / 11 + 4)

        across(0, 0, titles[0], 100, size=15)
        across(1, 0, titles[1], 100)
        self._write(sheet, 3, figures)
        label = self._format(**_PROSE, bold=True)
        for row, (name, text) in enumerate(notes, len(figures[0].cells) + 5):
            sheet.write_string(row, 0, name, label)
            across(row, 1, text, 66)

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name[:_LONGEST_NAME])
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _write(self, sheet: Any, top: int, columns: list[Column]) -> None:
        for position, column in enumerate(columns):
            # A table from the first row has filters, whose buttons would cover a header's end.
            right = {"align": "right", "indent": 0 if top else 2}
            header = self._format(**_HEADER, **(right if column.spell else {}))
            sheet.write_string(top, position, column.header, header)
            style = self._format(num_format=column.excel_format)
            whole = self._format(num_format="#,##0") if column.excel_format == "General" else style
            for row, cell in enumerate(column.cells, top + 1):
                if isinstance(cell, str):
                    sheet.write_string(row, position, cell)
                elif isinstance(cell, int | float):
                    sheet.write_number(row, position, cell, style if cell % 1 else whole)

    def content(self) -> bytes:
        self._book.close()
        return self._stream.getvalue()
