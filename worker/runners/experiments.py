"""Which scenarios a job's plans are evaluated and forecast on, and how many."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.planning.defaults import most_evaluation_scenarios
from app.planning.parts import SearchResult, has_forecast, is_evaluated
from app.planning.plans import seats_of
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.demand.draws import Stream
from solver.model.market import RankedLists
from solver.model.problem import Problem
from solver.rehearsal import few_scenarios
from solver.runtime.arrays import Ints
from worker.runners.work import Work

EVALUATION, FORECAST, STEADY = "evaluation", "forecast", "steady"

_FEWEST, _PRECISION = 48, 0.005
_FEWEST_YEARS, _FORECAST_PRECISION = 64, 0.007  # its range needs more than its mean does


class Contender(NamedTuple):
    """A plan, and those that it is set against. All are in extra seats."""

    plan: Ints
    rules_of_thumb: dict[str, Ints]
    left_out: Ints | None = None

    @classmethod
    def of(cls, work: Work, found: SearchResult) -> "Contender":
        thumbs = {name: seats_of(work.outline, each) for name, each in found.rules_of_thumb.items()}
        return cls(
            seats_of(work.outline, found.plan), thumbs, seats_of(work.outline, found.left_out)
        )

    @property
    def probes(self) -> Ints | None:
        """No change where the plan has one, and seats where a school was left out."""
        return None if self.left_out is None else np.where(self.plan != 0, 0, self.left_out)


def evaluation_extent(work: Work) -> Extent:
    if asked := getattr(work.request, "evaluation_scenarios", None):
        return Extent.exactly(asked)
    most = most_evaluation_scenarios(work.task.limits)
    return Extent(min(_FEWEST, most), most, _PRECISION)


def experiments_for(
    work: Work, problem: Problem, contenders: Sequence[Contender], others: Sequence[Ints] = ()
) -> dict[str, Experiment]:
    """Only ranked lists need years of their own for a forecast. Reasons go with the forecast."""
    if not is_evaluated(work.request):
        return {}
    extent = evaluation_extent(work)
    rivals = [Candidate(plan) for each in contenders for plan in each.rules_of_thumb.values()]
    own_years = has_forecast(work.request) and isinstance(problem.market.demand, RankedLists)
    detailed = [
        Candidate(each.plan, True, None if own_years else each.probes) for each in contenders
    ]
    given = own_years and work.request.kind == "evaluate"  # their rules show in the forecast alone
    detailed += [] if given else rivals
    found = {EVALUATION: Experiment(problem, detailed, extent, Stream.EVALUATION)}
    if own_years:
        plans = [Candidate(each.plan, probes=each.probes) for each in contenders]
        plans += [*rivals, *map(Candidate, others)]
        years = Extent(_FEWEST_YEARS, max(extent.most, _FEWEST_YEARS), _FORECAST_PRECISION)
        found[FORECAST] = Experiment(problem, plans, years, Stream.FORECAST)
        steady = Extent.exactly(few_scenarios(problem, 4, 100))
        found[STEADY] = Experiment(problem, [], steady, Stream.STEADY)
    return found
