"""What anyone with a key may know of an instance, beyond its counts. It names no student."""

from pydantic import BaseModel, Field

from app.schemas.admissions import Reserve
from solver.model.market import FillOrder


class SchoolOut(BaseModel):
    """As in `School`. What the instance did not give is left out."""

    id: str
    capacity: int
    name: str | None = None
    area: str | None = None
    site: str | None = None
    x: float | None = None
    y: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    seats_per_unit: int | None = None
    unit_cost: float | None = None
    max_extra: int | None = None
    min_extra: int | None = None


class InstanceOutline(BaseModel):
    schools: list[SchoolOut] = Field(description="In input order.")
    groups: list[str]
    tags: list[str] = Field(description="A group counts as a tag too, without standing here.")
    areas: list[str]
    reserves: list[Reserve]
    fill_order: FillOrder
    understood: list[str] = Field(description="How the files were read, in words.")
    longest_list: int = Field(description="The most schools that one student considers.")
    secured: int = Field(description="Students with a `current_school`.")
    has_priorities: bool
    has_lottery_numbers: bool
    has_assigned: bool = Field(description="Whether it holds the authority's own result.")
    has_chances: bool
