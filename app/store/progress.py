"""A job's progress, put together from that of its parts."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.planning.parts import MAIN_SEARCH
from app.schemas.jobs import JobProgress

_Row = sa.Row[*tuple[Any, ...]]
_SEARCH_WEIGHT = 6  # a search takes about this many times as long as another part


def progress_of(job: _Row, parts: Sequence[_Row]) -> JobProgress:
    """`parts` stand in the order in which they start."""
    weights = [_SEARCH_WEIGHT if _is_search(part.name) else 1 for part in parts]
    shares = [1.0 if part.status == "done" else _said(part).get("fraction", 0) for part in parts]
    running = [part for part in parts if part.status == "running"]
    # A plan's figures are those of its own search, not of its rehearsals or replications.
    own = [part for part in parts if part.name == MAIN_SEARCH]
    figures = _said((own or (running if job.kind == "study" else []) or parts)[0])
    return JobProgress(
        phase=_phase(job, [part for part in own if part in running] or running, parts),
        fraction=round(sum(w * s for w, s in zip(weights, shares, strict=True)) / sum(weights), 4),
        best_objective=figures.get("best_objective"),
        lower_bound=figures.get("lower_bound"),
    )


def _said(part: _Row) -> dict[str, Any]:
    return part.progress or {}


def _is_search(name: str) -> bool:
    """A study's searches are named as in `ceum/sampled`."""
    return name == MAIN_SEARCH or name.startswith("replication") or "/" in name


def _phase(job: _Row, running: list[_Row], parts: Sequence[_Row]) -> str:
    """Between two parts it stays as it was."""
    if job.finished_at:
        return "done"
    if job.status == "queued":
        return "queued"
    latest_first = [*running, *(part for part in reversed(parts) if part.status == "done")]
    return next(filter(None, (_said(part).get("phase") for part in latest_first)), "preparing")
