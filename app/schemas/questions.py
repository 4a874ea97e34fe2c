"""What the service asks where files can be read in more than one way."""

from typing import Any

from pydantic import BaseModel, Field


class Answer(BaseModel):
    label: str = Field(description="In a planner's words, short enough for a button.")
    settings: dict[str, Any] = Field(description="Merged into the upload's, these settle it.")


class Question(BaseModel):
    code: str = Field(description="The kind of question. It never changes.")
    text: str
    table: str | None = Field(None, description="The table that it is about, if any.")
    rows: list[int] = Field(description="Some that raised it, as a spreadsheet numbers them.")
    answers: list[Answer] = Field(description="The likeliest first.")
