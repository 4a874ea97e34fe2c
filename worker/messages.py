"""What a worker and its solver process say to each other."""

from dataclasses import dataclass, field
from typing import Any

from app.instance import Outline
from app.planning.parts import Searches
from app.settings import Limits
from app.store.result_tables import Rows

READY, STOP = "ready", "stop"


@dataclass(frozen=True)
class Task:
    part: str
    job_id: str
    request: dict[str, Any]
    outline: Outline
    arrays: bytes
    searches: Searches  # of the job's finished parts, and the best so far of earlier attempts
    stop_requested: bool
    limits: Limits
    handovers: dict[str, bytes]  # of the job's finished parts
    next_year: tuple[Outline, bytes] | None  # of a backtest


@dataclass(frozen=True)
class Update:
    """Ready to be stored on the part's row."""

    progress: dict[str, Any]
    searches: dict[str, Any]


@dataclass(frozen=True)
class Done:
    last: Update
    document: str | None = None  # the job's result, from its final part
    rows: Rows = field(default_factory=dict)
    handover: bytes = b""  # for the later parts, from any other


@dataclass(frozen=True)
class Failed:
    reason: str
    retry: bool = False  # whether another attempt may fare better
    code: str = "job_failed"
