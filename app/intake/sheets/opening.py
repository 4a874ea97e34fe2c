"""The sheets of an uploaded file, each read only when it is wanted."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice

from app.intake.notes import Notes
from app.intake.sheets.delimited import HeaderScore, text_sheet
from app.intake.sheets.encoding import decoded
from app.intake.sheets.files import File, gunzipped
from app.intake.sheets.sheet import HEAD_ROWS, Sheet, chunks_of, sheet_of, width_of
from app.intake.sheets.workbook import Workbook, is_workbook
from app.schemas.instances import UploadSettings
from app.settings import Limits


@dataclass(frozen=True, eq=False)
class Source:
    file: File
    sheet: str | None  # None for a text file
    load: Callable[[], Sheet | None]  # None if it is empty

    def __str__(self) -> str:
        return self.file.filename if self.sheet is None else self.sheet


def sources_of(
    file: File, settings: UploadSettings, score: HeaderScore, limits: Limits, notes: Notes
) -> list[Source]:
    def text() -> Sheet | None:
        content = decoded(gunzipped(file, limits), settings.encoding, notes)
        return text_sheet(file, content, settings.delimiter, score, limits)

    def sheet(book: Workbook, name: str) -> Sheet | None:
        records = book.rows(name)
        head = list(islice(records, HEAD_ROWS))
        if not (width := width_of(head)):
            return None
        found = sheet_of(file, head, chunks_of(chain(head, records), width), limits)
        return replace(found, name=name, merged_rows=book.merged_rows[name])

    if not is_workbook(file):
        return [Source(file, None, cache(text))]
    book = Workbook(gunzipped(file, limits), limits)
    return [Source(file, name, cache(partial(sheet, book, name))) for name in book.sheets]
