"""Reserved seats, as an instance or a job states them, and how they were used."""

from typing import Literal, Self

from pydantic import BaseModel, Field, model_validator

from app.schemas.fields import Count, Id, Request


class Reserve(Request):
    tag: Id = Field(description="Whom it is for: a student's tag or group.")
    school: Id | None = Field(
        None, description="Default: every school that has no reserve of its own for this tag."
    )
    seats: Count | None = Field(None, description="Its size. Give this or `share`.")
    share: float | None = Field(
        None, ge=0, le=1, description="Of the school's seats with the extra ones, rounded down."
    )
    unused: Literal["open", "empty"] = Field(
        "open", description="Whether others may take the seats that its own students leave."
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.seats is None) == (self.share is None):
            raise ValueError("A reserve needs exactly one of 'seats' and 'share'")
        return self


class ReserveUse(BaseModel):
    """One reserve at one school, under the plan. In an evaluation the students are means."""

    school: str
    tag: str
    seats: int
    tagged: float = Field(description="Students in it who have its tag.")
    others: float = Field(description="Students in it who do not.")
