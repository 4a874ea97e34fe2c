"""Read what a part needs. Parts of one job come in a row, so what they share is read once."""

import sqlalchemy as sa

from app.instance import Outline
from app.planning.parts import FINAL
from app.settings import Limits
from app.store import claims, handovers, instances, views
from app.store.claims import Claim
from worker.messages import Task


class Loader:
    """It holds students' records, so it is dropped as soon as the worker is idle."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._earlier: Task | None = None  # neither an instance nor a handover ever changes

    def task(self, connection: sa.Connection, claim: Claim) -> Task | None:
        """Return None if the claim is no longer held."""
        if (stop_requested := claims.stop_requested(connection, claim)) is None:
            return None
        if self._earlier and self._earlier.job_id != claim.job_id:
            self._earlier = None
        if earlier := self._earlier:
            outline, arrays, known = earlier.outline, earlier.arrays, earlier.handovers
        else:
            (outline, arrays), known = _read(connection, claim.instance_id), {}
        next_id = claim.name == FINAL and claim.request.get("next_instance_id")
        task = Task(
            part=claim.name,
            job_id=claim.job_id,
            request=claim.request,
            outline=outline,
            arrays=arrays,
            searches=views.searches(connection, claim.job_id),
            stop_requested=stop_requested,
            limits=self._limits,
            handovers=handovers.of_job(connection, claim.job_id, known),
            next_year=_read(connection, next_id) if next_id else None,
        )
        self._earlier = None if claim.name == FINAL else task
        return task


def _read(connection: sa.Connection, instance_id: str) -> tuple[Outline, bytes]:
    return instances.outline(connection, instance_id), instances.arrays(connection, instance_id)
