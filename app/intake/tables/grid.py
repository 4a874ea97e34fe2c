"""A sheet cut at its header."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import polars as pl

from app.intake.sheets.sheet import Record, Sheet, filled_width
from app.intake.sheets.workbook import EXACT
from app.intake.tables import header
from app.intake.tables.column import Column
from app.intake.words.cells import NOTE
from app.intake.words.hints import hint_of
from app.intake.words.spelling import normal
from app.schemas.fields import LONGEST_TEXT
from app.schemas.problems import Fault


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    table: str  # what its faults call it
    header_row: int  # 0 if there is none
    headers: list[str]
    labels: list[str]  # the headers, with what further header rows add
    cells: pl.DataFrame  # trimmed text, null if empty; columns in the order of `headers`
    rows: pl.Series  # each row's number in the file
    passed_over: int = 0  # rows above the header that are too full to be a title
    overhanging: list[int] = field(default_factory=list)  # rows with cells past the last header
    too_wide: dict[int, int] = field(default_factory=dict)  # rows that have shifted, with lengths
    upright: "Grid | None" = None  # as the file has it, if this one is transposed

    def fault(
        self, code: str, detail: str, row: int | None = None, column: str | None = None
    ) -> Fault:
        if self.upright:
            rows = dict(zip(self.headers[1:], self.upright.rows, strict=True))
            student = self.upright.headers[row - 1] if row else None
            return self.upright.fault(code, detail, rows.get(column or ""), student)
        place = {"file": self.table, "filename": self.sheet.file.filename, "sheet": self.sheet.name}
        return Fault(detail=detail, code=code, row=row or None, column=column, **place)

    @cached_property
    def columns(self) -> list[Column]:
        names = [each.replace(EXACT, "") for each in self.headers]
        count = Counter(names)
        return [
            Column(
                at,
                name if count[name] == 1 and 0 < len(name) < LONGEST_TEXT else f"#{at + 1}",
                self.labels[at].replace(EXACT, ""),
                partial(lambda at: self.body.to_series(at), at),
            )
            for at, name in enumerate(names)
        ]

    @cached_property
    def body(self) -> pl.DataFrame:
        """The rows to judge columns by, which leaves out whatever may be a footer."""
        last = self.cells.to_series(0).tail(10)
        notes = last.filter(last.str.contains(NOTE))
        lone = pl.sum_horizontal(pl.all().is_not_null()) < min(2, self.cells.width)
        body = self.cells.filter(~lone & ~pl.first().is_in(notes.implode()).fill_null(False))
        return body if len(body) else self.cells

    def keeping(self, kept: pl.Series) -> "Grid":
        rows = self.rows.filter(kept)
        gone = set(self.rows.filter(~kept))
        too_wide = {row: length for row, length in self.too_wide.items() if row not in gone}
        overhanging = [row for row in self.overhanging if row not in gone]
        cells = self.cells.filter(kept)
        return replace(self, cells=cells, rows=rows, too_wide=too_wide, overhanging=overhanging)

    def transposed(self) -> "Grid":
        """Its rows are numbered as the file's columns are."""
        headers = ["student", *self.cells.to_series(0).fill_null("")]
        students = pl.Series([each or None for each in self.headers[1:]], dtype=pl.String)
        cells = self.cells[:, 1:].transpose().insert_column(0, students)
        rows = pl.Series(range(2, len(self.headers) + 1), dtype=pl.UInt32)
        return Grid(self.sheet, self.table, 1, headers, headers, cells, rows, upright=self)


def grid_of(
    sheet: Sheet, table: str, known: set[str], stated_row: int | None, may_lack_header: bool = True
) -> Grid:
    head = sheet.head
    at = header.find_header(head, known) if stated_row is None else stated_row - 1
    is_blank = not (0 <= at < len(head) and any(head[at]))
    may_be_record = stated_row is None and may_lack_header
    if is_blank or (may_be_record and header.is_record(head, at, known, table != "schools")):
        return _cut(sheet, table, 0, max(at, 0), [""] * sheet.cells.width, [])
    count = header.rows_continuing(head, at, known)
    further = [row for row in head[at + 1 : at + 1 + count] if not header.is_metadata(row)]
    grid = _cut(sheet, table, at + 1, at + 1 + count, head[at], further)
    full = max(header.usual_width(head), 2)
    passed_over = sum(sum(map(bool, row)) >= full for row in head[:at])
    return replace(grid, passed_over=passed_over * (stated_row is None))


def _cut(
    sheet: Sheet, table: str, header_row: int, above: int, top: Record, further: list[Record]
) -> Grid:
    """Cells beyond the header row, its blank end included, mean that a row has shifted."""
    width = max(map(filled_width, [top, *further])) or len(top)
    headers, labels, banner = [], [], ""
    for at in range(width):
        own, *more = [row[at] if at < len(row) else "" for row in (top, *further)]
        banner = own or banner  # a question that spans several columns stands above the first
        added = [each for each in more if each and normal(each) != normal(own)]
        headers.append(own or " ".join(added))
        telling = [banner] if hint_of(banner).topics else []  # unlike "Q4_1"
        labels.append(" - ".join([*telling, *added]) if added else own)
    skipped = int((sheet.rows <= above).sum())
    cells, rows = sheet.cells[skipped:], sheet.rows[skipped:]
    lengths: dict[int, int] = {}
    for at in range(width, cells.width):
        lengths |= dict.fromkeys(rows.filter(cells.to_series(at).is_not_null()), at + 1)
    lengths = dict(sorted((lengths | sheet.overflow).items()))
    allowed = max(len(top), width)
    grid = Grid(sheet, table, header_row, headers, labels, cells[:, :width], rows)
    if lengths:
        grid = grid.keeping(
            grid.cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        )
    return replace(
        grid,
        overhanging=[row for row, length in lengths.items() if length <= allowed],
        too_wide={row: length for row, length in lengths.items() if length > allowed},
    )
