"""What the service says of a job."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.schemas.access import Permissions
from app.schemas.problems import ProblemDocument
from app.schemas.requests import Kind
from solver.runtime.control import Phase

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobProgress(BaseModel):
    phase: Phase | Literal["queued", "done"]
    fraction: float = Field(description="From 0 to 1; a rough guide.")
    best_objective: float | None = Field(description="Of the search under way, in training.")
    lower_bound: float | None = Field(description="On that training objective.")


class JobOut(BaseModel):
    id: str
    name: str | None = Field(None, description="As in the request.")
    kind: Kind
    status: Status
    instance_id: str
    request: dict[str, Any] = Field(description="With defaults filled in; post it to repeat it.")
    progress: JobProgress
    attempts: int = Field(description="Starts of its most tried part, less those handed back.")
    stop_requested: bool
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    error: ProblemDocument | None = Field(description="Why it failed.")
    permissions: Permissions
    links: dict[str, str] = Field(description="Paths of the job, its result and its downloads.")


class JobPage(BaseModel):
    items: list[JobOut]
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page.")


class TableList(BaseModel):
    tables: dict[str, str] = Field(description="The path of each of the job's tables, by name.")
