"""An instance as JSON, the settings of an upload, and what the service says of one."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.schemas.access import Permissions
from app.schemas.admissions import Reserve
from app.schemas.fields import (
    Count,
    Id,
    Key,
    Number,
    PositiveAmount,
    PositiveCount,
    Request,
    SignedCount,
    Text,
)
from app.schemas.problems import Fault
from app.schemas.questions import Question
from app.schemas.warnings import Warned
from solver.model.market import FillOrder, Lottery, Noise

DemandKind = Literal["ranked_lists", "random_utility", "scenarios"]
TableName = Literal["schools", "applications", "students", "scores", "priorities", "reserves"]
Layout = Literal[
    "row_per_choice",
    "row_per_student",
    "list_in_one_cell",
    "students_by_schools",
    "schools_by_students",
]


class SchoolRules(Request):
    seats_per_unit: PositiveCount | None = Field(None, description="Seats in a unit; default 1.")
    unit_cost: PositiveAmount | None = Field(None, description="Budget per unit; default 1.")
    max_extra: SignedCount | None = Field(None, description="Most extra seats; default no limit.")
    min_extra: SignedCount | None = Field(
        None, description="Seats already committed; if negative, seats that may be removed."
    )


class Located(Request):
    area: Id | None = Field(None, description="For area budgets and results by area.")
    x: Number | None = Field(None, description="With `y`, a position in any unit of length.")
    y: Number | None = Field(None, description="With `x`.")
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north.")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east.")


class School(SchoolRules, Located):
    id: Id = Field(description="Unique among schools.")
    capacity: Count = Field(description="Seats today.")
    name: Text | None = Field(None, description="Shown in reports.")
    site: Id | None = Field(None, description="The building, if it houses several programmes.")


class Option(Request):
    school: Id = Field(description="A school's id.")
    priority: Number | None = Field(None, description="At this school; lower goes first.")
    score: Number | None = Field(None, description="At this school; higher goes first.")
    utility: Number | None = Field(None, description="Mean utility; above 0 is acceptable.")
    utilities: list[Number] | None = Field(None, min_length=1, description="One per scenario.")
    chances: list[Annotated[float, Field(ge=0, le=1)]] | None = Field(
        None, min_length=1, description="Perceived chance of a place with 0, 1, 2, … extra seats."
    )
    lottery_number: Number | None = Field(
        None, description="As drawn at this school; lower goes first. Default: the student's."
    )


class Student(Located):
    id: Id = Field(description="Unique among students.")
    group: Id | None = Field(None, description="For weights and results by group.")
    options: list[Option] = Field([], description="For ranked lists, best first.")
    tags: list[Id] = Field([], max_length=100, description="For reserves and results by tag.")
    current_school: Id | None = Field(
        None, description="Where the student has a secured place. Its capacity includes their seat."
    )
    assigned: Id | None = Field(
        None, description="The school that the authority gave; `null` if it gave no place."
    )
    lottery_number: Number | None = Field(
        None, description="As drawn, to break ties in priority; lower goes first."
    )


class Demand(Request):
    kind: DemandKind | Literal["distance"] | None = Field(
        None, description="Implied by the data, except `distance`: utilities from coordinates."
    )
    noise: Noise | None = Field(None, description="Added to mean utilities; default `gumbel`.")
    scale: PositiveAmount | None = Field(None, description="Of the noise, in units of utility.")
    accepted_distance: PositiveAmount | None = Field(
        None,
        description="For `distance`: where mean utility falls to 0, in km for latitude and"
        " longitude. Default: half the diagonal of the market.",
    )
    reach: PositiveAmount | None = Field(
        None, description="For `distance`: schools farther away are no option. Default: no limit."
    )


class InstanceSettings(Request):
    name: Text | None = Field(None, description="Shown in lists and reports.")
    demand: Demand = Field(Demand(), description="Where scenarios come from.")
    lottery: Lottery = Field("single", description="One number per student, or per school too.")
    reserves: list[Reserve] = Field([], description="Reserved seats, in the order of their cut.")
    fill_order: FillOrder = Field(
        "reserves_first", description="Whether students try their reserves or the open seats first."
    )


class InstanceIn(InstanceSettings):
    schools: list[School] = Field(min_length=1, description="In the order of the results.")
    students: list[Student] = Field(min_length=1, description="In the order of the results.")


Headers = Key | Annotated[list[Key], Field(min_length=1, max_length=100)] | None


class UploadSettings(InstanceSettings):
    columns: dict[TableName, dict[Key, Headers]] = Field(
        {}, description="Per table, our column names mapped to the file's; `null` leaves one out."
    )
    files: dict[TableName, Key | None] = Field(
        {}, description="Per table, the name of the one of `files` that holds it; `null` for none."
    )
    sheets: dict[TableName, Key] = Field({}, description="The workbook's sheet for each table.")
    header_rows: dict[TableName, Annotated[int, Field(ge=0, le=1000)]] = Field(
        {}, description="Per table, the row of its header, from 1; 0 if it has none."
    )
    layout: Layout | None = Field(None, description="Of the applications.")
    encoding: Key | None = Field(None, description="Of text that is not Unicode, such as `cp1250`.")
    delimiter: Literal[",", ";", "\t", "|"] | None = Field(None, description="Between cells.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    cells: Literal["utility", "rank", "rating", "score"] | None = Field(
        None, description="What a students × schools `applications` table holds."
    )
    unused_columns: dict[TableName, list[Key]] = Field(
        {}, description="Per table, headers that are to be given no role."
    )
    school_aliases: dict[Key, Key | None] = Field(
        {}, description="Other spellings of schools, each with the school's id, or `null` for none."
    )
    value_order: dict[Key, list[Key]] = Field(
        {}, description="Per header, the words of a priority or of a rating, from the best."
    )
    repeated_students: Literal["last", "first", "separate", "merge"] | None = Field(
        None, description="Which answer counts of a student who stands twice."
    )
    stray_rows: Literal["drop", "keep"] | None = Field(
        None, description="What to do with rows like a total or a note."
    )
    unknown_schools: Literal["error", "drop"] = Field(
        "error", description="What to do with an application to a school that is not listed."
    )


class InstanceSummary(Warned):
    name: str | None
    students: int
    schools: int
    seats: int
    options: int = Field(description="Pairs of a student and a school that they consider.")
    demand: DemandKind
    scenarios: int | None = Field(description="The number of supplied tables of utilities.")


class InstanceOut(InstanceSummary):
    id: str
    created_at: datetime
    permissions: Permissions


class InstancePage(BaseModel):
    items: list[InstanceOut]
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page.")


class TablePreview(BaseModel):
    table: TableName
    filename: str
    sheet: str | None = Field(None, description="In a workbook.")
    header_row: int = Field(description="From 1; 0 if the table has no header.")
    headers: list[str] = Field(
        description="As the file spells them; a blank or repeated one by its place, as `#3`."
    )
    columns: dict[str, list[str]] = Field(description="Our names, and the headers used for each.")
    roles: list[str] = Field(description="Our names for the columns that this table may have.")
    layout: Layout | None = Field(description="Of the applications.")
    rows: int
    first_rows: list[list[str]]


class SampleList(BaseModel):
    student: str
    schools: list[str] = Field(description="Best first; by name where the schools have names.")


class Preview(BaseModel):
    tables: list[TablePreview]
    instance: InstanceSummary | None = Field(description="`null` if there are errors.")
    errors: list[Fault] = Field(
        description="A question that stops the upload stands here too, under the same `code`."
    )
    questions: list[Question] = Field([], description="Answer the first, and preview again.")
    understood: list[str] = Field([], description="How the files were read, in words.")
    sample_lists: list[SampleList] = Field([], description="A few students' lists as read.")
