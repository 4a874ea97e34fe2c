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
        self._instance: dict[str, tuple[Outline, bytes]] = {}  # at most one; none ever changes

    def task(self, connection: sa.Connection, claim: Claim) -> Task | None:
        """Return None if the claim is no longer held."""
        if (stop_requested := claims.stop_requested(connection, claim)) is None:
            return None
        if claim.instance_id not in self._instance:
            self._instance.clear()
            self._instance[claim.instance_id] = _read(connection, claim.instance_id)
        outline, arrays = self._instance[claim.instance_id]
        next_id = claim.name == FINAL and claim.request.get("next_instance_id")
        if claim.name == FINAL:
            self._instance.clear()
        return Task(
            part=claim.name,
            job_id=claim.job_id,
            request=claim.request,
            outline=outline,
            arrays=arrays,
            searches=views.searches(connection, claim.job_id),
            stop_requested=stop_requested,
            limits=self._limits,
            handovers=handovers.of_job(connection, claim.job_id),
            next_year=_read(connection, next_id) if next_id else None,
        )


def _read(connection: sa.Connection, instance_id: str) -> tuple[Outline, bytes]:
    return instances.outline(connection, instance_id), instances.arrays(connection, instance_id)
