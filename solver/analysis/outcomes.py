"""What plans did in a number of scenarios, in a form that batches can be joined in."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver.analysis.estimates import Estimate, Moments, estimate
from solver.analysis.tally import Metric
from solver.runtime.arrays import Arrays, Floats, Ints

PER_SCENARIO = "totals", "by_rank", "probes"


class Details(NamedTuple):
    groups: Moments
    areas: Moments
    schools: Moments
    tags: Moments
    parts: Moments


class Effect(IntEnum):
    """What a plan is meant to bring, as changes from the baseline."""

    GAIN = 0
    PLACED = 1
    IMPROVING = 2
    FIRST_CHOICES = 3


@dataclass
class Outcome:
    """What one plan does. Each array has a row per scenario."""

    totals: Floats  # by Metric
    by_rank: Floats  # by list position
    probes: Floats  # by probe: the rise in cost and in unassigned students
    details: Details | None = None

    def __getitem__(self, metric: Metric) -> Floats:
        return self.totals[:, metric]

    @property
    def first_choices(self) -> Floats:
        return np.asarray(self.by_rank[:, :1].sum(axis=1), np.float64)

    def estimate(self, metric: Metric) -> Estimate:
        return estimate(self[metric])


class Evaluation:
    """Gives the outcome of each plan that was evaluated, and of the baseline, which comes first."""

    def __init__(self, plans: list[bytes], batches: list[Arrays]) -> None:
        batches = [batch for batch in batches if batch]
        self._outcomes = {key: _joined(i, batches) for i, key in enumerate(plans)}
        self.baseline = self._outcomes[plans[0]]
        self.scenarios = len(self.baseline.totals)

    def of(self, extra_seats: Ints) -> Outcome:
        return self._outcomes[plan_key(extra_seats)]

    def effects(self, extra_seats: Ints) -> Floats:
        """Return scenarios × Effect."""
        before, after = self.baseline, self.of(extra_seats)
        placed = before[Metric.UNASSIGNED] - after[Metric.UNASSIGNED]
        first = after.first_choices - before.first_choices
        return np.column_stack([after[Metric.GAIN], placed, after[Metric.IMPROVING], first])


def plan_key(extra_seats: Ints) -> bytes:
    return extra_seats.astype(np.int64).tobytes()


def _joined(i: int, batches: list[Arrays]) -> Outcome:
    rows = (np.concatenate([b[f"{name} {i}"] for b in batches]) for name in PER_SCENARIO)
    outcome = Outcome(next(rows), next(rows), next(rows))
    for batch in batches if f"groups {i}" in batches[0] else ():
        count = len(batch[f"totals {i}"])
        more = Details(
            *(Moments.unpacked(count, batch[f"{n} {i}"].copy()) for n in Details._fields)
        )
        for ours, theirs in zip(outcome.details or (), more, strict=False):
            ours.join(theirs)
        outcome.details = outcome.details or more
    return outcome
