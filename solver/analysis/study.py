"""The paper's comparisons of two plans on the same scenarios: VSS and the behavior gaps."""

from typing import NamedTuple

import numpy as np

from solver.analysis.estimates import Estimate, estimate, percentage
from solver.analysis.outcomes import Outcome
from solver.analysis.tally import Metric


class Loss(NamedTuple):
    """What using one plan loses, in percent of what the right plan achieves."""

    objective: Estimate | None
    entering: Estimate | None
    improving: Estimate | None
    benefit: Estimate | None  # entering and improving together
    by_rank: list[Estimate]  # students, right plan less used plan; last come the unassigned


def loss(used: Outcome, right: Outcome) -> Loss:
    def fewer(*metrics: Metric) -> Estimate | None:
        achieved, possible = (each.totals[:, metrics].sum(axis=1) for each in (used, right))
        return percentage(possible - achieved, possible)

    ranks = [np.column_stack([each.by_rank, each[Metric.UNASSIGNED]]) for each in (right, used)]
    return Loss(
        percentage(used[Metric.OBJECTIVE] - right[Metric.OBJECTIVE], right[Metric.OBJECTIVE]),
        fewer(Metric.ENTERING),
        fewer(Metric.IMPROVING),
        fewer(Metric.ENTERING, Metric.IMPROVING),
        [estimate(column) for column in (ranks[0] - ranks[1]).T],
    )
