"""Excel workbooks as rows of text, with every number's digits kept."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from app.intake.sheets.files import ZIP_ERRORS, File, check_unpacked, first_bytes, opened_zip
from app.settings import Limits

# Starts the text of a fractional number cell, so that 1.234 is never taken for 1234.
EXACT = "\x01"
# The text of a cell that holds an Excel error, or a formula that was never calculated.
BROKEN = "#ERROR\x02"

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BYTES_PER_CELL = 32
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]+)(\d+)["']""")
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"[^>]*(?<!/)>.*?</c>', re.DOTALL)
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_BROKEN_CELL = rb'<c r="\1" t="str"><v>#ERROR&#2;</v></c>'

_Place = tuple[int, int]  # row and column, from 0


def is_workbook(file: File) -> bool:
    return first_bytes(file).startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, file: File, limits: Limits) -> None:
        self._file = file
        try:
            content = _inspected(file, limits) if file.content.startswith(_ZIP) else file.content
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, *ZIP_ERRORS):
            raise file.refusal(
                "This cannot be read as an Excel workbook. It may be damaged or have a password."
            ) from None
        self.sheets: list[str] = self._book.sheet_names
        self.merged_rows: dict[str, list[int]] = {}  # by sheet read: rows filled from one above

    def rows(self, sheet: str) -> Iterator[list[str]]:
        try:
            found = self._book.get_sheet_by_name(sheet)
            cells = found.to_python(skip_empty_area=False)
        except (CalamineError, ValueError, OverflowError):
            raise self._file.refusal(f"The sheet {sheet} is damaged.") from None
        self.merged_rows[sheet] = _fill_down(cells, found.merged_cell_ranges or [])
        return ([_text(cell) for cell in row] for row in cells)


def _fill_down(cells: list[list[Any]], merged: list[tuple[_Place, _Place]]) -> list[int]:
    """Give a merged cell's value to the rows that it spans, and return their numbers."""
    filled = []
    for (top, left), (bottom, _) in merged:
        for below in range(top + 1, min(bottom + 1, len(cells))):
            row = cells[below]
            if row[left : left + 1] != [""] or all(cell == "" for cell in row):
                break
            row[left] = cells[top][left]
            filled.append(below + 1)
    return filled


def _text(cell: object) -> str:
    if isinstance(cell, float):
        if not cell.is_integer():
            return EXACT + repr(cell)
        return str(int(cell)) if abs(cell) < 1e15 else EXACT + repr(cell)
    return str(cell).replace("\0", "")


def _inspected(file: File, limits: Limits) -> bytes:
    """Guard the reader, which allocates a sheet's whole rectangle and reads errors as empty."""
    archive, mended = opened_zip(file, limits), {}
    if "xl/workbook.xml" not in archive.namelist():
        raise file.refusal("This archive is not an .xlsx workbook. Save it as one, or as CSV.")
    for name in archive.namelist():
        xml = archive.read(name)
        if b"sheetData" not in xml:
            continue
        width = height = 0
        for reference in _REFERENCE.finditer(xml):
            width = max(width, int(reference[1], 36))
            height = max(height, int(reference[2]))
        check_unpacked(file, height * _column_number(width) * _BYTES_PER_CELL, limits)
        if b't="e"' in xml or b"</f>" in xml:
            mended[name] = _UNCALCULATED.sub(_BROKEN_CELL, _ERROR_CELL.sub(_BROKEN_CELL, xml))
    if not mended:
        return file.content
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in set(archive.namelist()):
            copy.writestr(name, mended.get(name) or archive.read(name))
    return stream.getvalue()


def _column_number(letters: int) -> int:
    """Turn letters that were read in base 36 into a column's number: A is 1, AA is 27."""
    return 26 * _column_number(letters // 36) + letters % 36 - 9 if letters else 0
