"""Who is calling, what they may do, and the record of what was done."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

Role = Literal["viewer", "planner", "admin"]  # each may do all that those before it may
Action = Literal[
    "uploaded",
    "previewed",
    "ran",
    "downloaded",
    "stopped",
    "cancelled",
    "deleted",
    "refused",
    "added_key",
    "revoked_key",
]


class Identity(BaseModel):
    name: str | None = Field(description="Of the caller's key; `null` if the service needs none.")
    role: Role


class Permissions(BaseModel):
    """What the caller may do with a job or an instance, beyond reading its figures."""

    change: bool = Field(description="Delete it, and stop or cancel it if it is a job.")
    records: bool = Field(description="Download the tables that hold students' records.")


class AuditEvent(BaseModel):
    time: datetime
    key: str | None = Field(description="Its name; `null` if there was no known key.")
    key_id: str | None = Field(description="Tells apart keys that had the same name.")
    action: Action
    instance_id: str | None
    job_id: str | None
    detail: str | None = Field(description="Such as the file downloaded or the route refused.")
    address: str | None = Field(description="The caller's; `null` if it was no request.")
    request_id: str | None = Field(description="As in the log.")


class AuditPage(BaseModel):
    items: list[AuditEvent]
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page.")
