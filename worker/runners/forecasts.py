"""Forecasts and reasons in the contract's words."""

import numpy as np

from app.instance import Outline
from app.schemas import forecast as contract
from app.schemas.results import Foreseen
from solver.analysis.evaluation import Candidate
from solver.analysis.forecast import ALL_KEPT, range_of, real_crowding, share_kept, yearly_figures
from solver.analysis.outcomes import Effect, Evaluation
from solver.model.rules import Rules
from solver.rehearsal import PLANNERS
from solver.runtime.arrays import Floats, Ints
from worker.runners.experiments import EVALUATION, FORECAST, STEADY, Contender
from worker.runners.work import Work

Yearly = dict[str, Floats]  # each figure of a forecast, in each simulated year

_NEARLY_THE_SAME = 0.1  # the share of two plans' seats that differ

COMPARED = {
    "advantage": "gain",
    "advantage_placed": "placed",
    "advantage_first_choices": "more_first_choices",
}


def shares_kept(work: Work, rehearsals: list[Floats], case: int) -> dict[str, Floats]:
    """Return, for each way to plan, the shares that came true in one of the rehearsed cases."""
    if not rehearsals:
        return dict.fromkeys(PLANNERS, ALL_KEPT)
    promised, real = np.mean(rehearsals, axis=0)[:, case]
    signal = real_crowding(work.instance.market)
    kept = dict(zip(PLANNERS, share_kept(promised, real, signal), strict=True))
    return kept | {"search": np.minimum(kept["search"], 1)}  # a plan's promise is never raised


def as_range(values: Floats) -> contract.Range:
    return contract.Range(**range_of(values)._asdict())


class Forecaster:
    def __init__(self, found: dict[str, Evaluation], rehearsals: int) -> None:
        self.years = found.get(FORECAST) or found[EVALUATION]
        self._steady, self._rehearsals = found.get(STEADY), rehearsals
        # Unrehearsed, a forecast on ranked lists would flatter the plan.
        self.possible = FORECAST not in found or rehearsals > 0

    def yearly(self, plan: Ints, kept: Floats) -> Yearly:
        return yearly_figures(self.years, plan, kept, self._steady)

    def rivals(self, contender: Contender, kept: dict[str, Floats]) -> dict[str, Yearly]:
        """A rule that gives nearly the same seats as the plan keeps as much of its promise."""
        rivals, ours = {}, contender.plan
        for name, plan in contender.rules_of_thumb.items():
            apart = np.abs(plan - ours).sum() / max(np.abs(plan).sum() + np.abs(ours).sum(), 1)
            own = min(apart / _NEARLY_THE_SAME, 1.0)
            rivals[name] = self.yearly(plan, own * kept[name] + (1 - own) * kept["search"])
        return rivals

    def fill(self, result: Foreseen, ours: Yearly, rivals: dict[str, Yearly], kept: Floats) -> None:
        better = max(rivals, key=lambda name: rivals[name]["gain"].mean())
        leads = {name: ours[figure] - rivals[better][figure] for name, figure in COMPARED.items()}
        result.forecast = contract.Forecast(**{k: as_range(v) for k, v in (ours | leads).items()})
        result.forecast_basis = contract.ForecastBasis(
            scenarios=self.years.scenarios,
            rehearsals=self._rehearsals,
            kept=float(kept[Effect.GAIN]),
            rule_of_thumb=better,
        )

    def reasons(
        self, outline: Outline, rules: Rules, probed: Candidate, kept: Floats
    ) -> contract.Reasons:
        """A probe takes a school's change away, or tries one at a school that has none."""
        plan, schools = probed.extra_seats, probed.probed
        seats = np.where(plan != 0, plan, 0 if probed.probes is None else probed.probes)
        brought = self.years.of(plan).probes.mean(axis=0) * np.where(plan[schools], 1, -1)[:, None]
        brought = np.where(brought > 0, brought * kept[[Effect.GAIN, Effect.PLACED]], brought)
        costs, reasons = rules.costs(seats), contract.Reasons(changed=[], left_out=[])
        for c, (gain, placed) in zip(
            schools.tolist(), (brought.round(3) + 0.0).tolist(), strict=True
        ):
            reason = contract.Reason(
                school=outline.schools.id[c],
                extra_seats=int(seats[c]),
                cost=float(costs[c]),
                gain=gain,
                placed=placed,
            )
            (reasons.changed if plan[c] else reasons.left_out).append(reason)
        reasons.changed.sort(key=lambda each: -each.gain)
        reasons.left_out.sort(key=lambda each: -each.gain / each.cost)
        return reasons
