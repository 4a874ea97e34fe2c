"""Errors, as RFC 9457 problem documents."""

from pydantic import BaseModel, Field

from app.schemas.questions import Question


class Fault(BaseModel):
    detail: str = Field(description="The cause, and how to mend it.")
    code: str | None = Field(None, description="The kind of fault. It never changes.")
    pointer: str | None = Field(
        None, description="JSON pointer into the body; for an upload, into `/settings`."
    )
    parameter: str | None = Field(None, description="The query parameter or header.")
    file: str | None = Field(None, description="The file's field, such as `applications`.")
    filename: str | None = Field(None, description="The name under which it was uploaded.")
    sheet: str | None = Field(None, description="The sheet, in a workbook.")
    row: int | None = Field(None, description="As a spreadsheet numbers it, from 1.")
    column: str | None = Field(None, description="The header, as the file spells it.")

    def __str__(self) -> str:
        places = [
            self.pointer or self.parameter or self.filename or self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"row {self.row}",
            self.column and f"column {self.column}",
        ]
        place = ", ".join(str(each) for each in places if each)
        return f"{place}: {self.detail}" if place else self.detail


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The first fault in words, and how many more there are.")
    code: str = Field(description="That of the first fault. It never changes.")
    errors: list[Fault] = Field([], description="Up to 100 faults.")
    questions: list[Question] | None = Field(None, description="Those that an upload leaves open.")
