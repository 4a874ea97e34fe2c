"""A job of kind `plan` with a target: the least budget whose plan is forecast to reach it."""

import math
from dataclasses import replace
from typing import NamedTuple

from app.planning.parts import MAIN_SEARCH, TARGET_SEARCHES, SearchResult, rehearsal_names
from app.planning.plans import spent_on
from app.schemas.requests import PlanJob
from app.schemas.results import AnyResult, PlanResult, TargetOutcome
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.analysis.forecast import yearly_figures
from solver.analysis.outcomes import Evaluation
from solver.demand.draws import Stream
from solver.rehearsal import Case, are_alike
from solver.runtime.arrays import Floats
from solver.runtime.notice import Notice
from solver.scenarios.sample import Sample
from solver.solve import enough_seats
from worker.runners.experiments import EVALUATION, FORECAST, STEADY, Contender, experiments_for
from worker.runners.forecasts import shares_kept
from worker.runners.plan import PlanRunner
from worker.runners.work import Work

_CLOSE = 0.005  # of the budget
_NEARLY_ALL = 0.995  # of what no limit on money would place: the aim where the target is beyond


class _Trial(NamedTuple):
    budget: float
    spent: float
    placed: float
    found: SearchResult
    rehearsals: list[Floats]


class TargetRunner(PlanRunner):
    def __init__(self, work: Work) -> None:
        super().__init__(work)
        assert isinstance(work.request, PlanJob)
        assert work.request.target
        self._wanted = work.request.target.placed
        self._rehearsed: dict[float, list[Floats]] = {}
        self._chosen: _Trial | None = None
        self._steady: Evaluation | None = None

    def search(self, part: str | None) -> None:
        if self._chosen:
            return
        sample = self.work.sample(self.problem(), self.rules, MAIN_SEARCH)
        limits = self.rules.tightened(enough_seats(sample, self.rules))
        least, most = (max(limits.spent(units), 0.0) for units in (limits.low, limits.high))
        live = limits.high > limits.low
        step = float(limits.unit_cost[live].min()) if live.any() else 1.0
        per_seat = float((limits.unit_cost / limits.seats_per_unit)[live].min(initial=step))
        budget: float | None = min(
            least + math.ceil(1.2 * self._wanted * per_seat / step) * step, most
        )
        trials: list[_Trial] = []
        while budget is not None and len(trials) < TARGET_SEARCHES:
            trials.append(self._try(sample, budget, len(trials)))
            budget = (
                None if self.work.stopped else _next_budget(trials, self._wanted, least, most, step)
            )
        aim = _aim(trials, self._wanted)
        self._chosen = min(
            (t for t in trials if t.placed >= aim), key=lambda t: (t.spent, -t.placed)
        )
        if self.work.stopped:  # a cheaper plan may have been next
            self._chosen.found.training.stop_reason = "stopped_by_user"
        self.work.note(MAIN_SEARCH, self._chosen.found)

    def _try(self, sample: Sample, budget: float, number: int) -> _Trial:
        work, rules = self.work, replace(self.rules, budget=budget)
        rehearsals = self._rehearsals_at(budget)
        first, last = (0.7 - 0.6 * 0.75**n for n in (number, number + 1))
        found = work.search(MAIN_SEARCH, sample, rules, (first, last))
        contender, problem = Contender.of(work, found), self.problem()
        experiments = experiments_for(work, problem, [contender])
        if not (experiment := experiments.get(FORECAST) or experiments.get(EVALUATION)):
            extent = Extent.exactly(len(sample.scenarios))
            experiment = Experiment(problem, [Candidate(contender.plan)], extent, Stream.TRAINING)
        control = work.patient_stage("searching", (last, last)).quietly()
        if STEADY in experiments:
            self._steady = self._steady or experiments[STEADY].run(control)
        years = experiment.run(control)
        kept = shares_kept(self.work, rehearsals, 0)["search"]
        placed = float(yearly_figures(years, contender.plan, kept, self._steady)["placed"].mean())
        return _Trial(budget, spent_on(rules, contender.plan), placed, found, rehearsals)

    def _rehearsals_at(self, budget: float) -> list[Floats]:
        for known, rehearsals in self._rehearsed.items():
            if are_alike(known, budget):
                return rehearsals
        case = Case(self.work.problem.objective, replace(self.rules, budget=budget))
        years = range(1, len(rehearsal_names(self.work.request, self.outline)) + 1)
        steps = [self.rehearse(year, [case]) for year in years]
        return self._rehearsed.setdefault(budget, [each["effects"] for each in steps if each])

    def rehearsals(self, count: int | None = None) -> list[Floats]:
        return self._chosen.rehearsals if self._chosen else []

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = super().result(found)
        assert isinstance(result, PlanResult)
        assert self._chosen
        placed = result.forecast.placed.expected if result.forecast else self._chosen.placed
        result.target = TargetOutcome(placed=self._wanted, reached=placed >= self._wanted - 1e-9)
        if not result.target.reached:
            cause = "The stop came before a plan was found that places"
            if not self.work.stopped:
                cause = "No plan was found within the rules, at any cost, that places"
            text = f"{cause} {self._wanted:,} more children. This one places about {placed:,.0f}."
            result.warn(Notice("target_not_reached", text))
        return result


def _aim(trials: list[_Trial], wanted: float) -> float:
    most = max(trial.placed for trial in trials)
    return wanted if most >= wanted else min(most * _NEARLY_ALL, most)


def _next_budget(
    trials: list[_Trial], wanted: float, least: float, most: float, step: float
) -> float | None:
    """Go up until the target is reached or money is no limit, and then close in from both sides."""
    last = max(trials, key=lambda trial: trial.budget)
    if max(trial.placed for trial in trials) < wanted and last.budget < most:
        if 2 * last.spent + step < last.budget:  # the rules, not the money, held it back
            return most
        factor = min(1.03 * wanted / max(last.placed, 1e-9), 4) * 1.5 ** max(len(trials) - 2, 0)
        return min(math.ceil(max(last.budget * factor / step, last.budget / step + 1)) * step, most)
    aim = _aim(trials, wanted)
    high, above = min((max(t.spent, least), t.placed) for t in trials if t.placed >= aim)
    short = [(t.budget, t.placed) for t in trials if t.placed < aim and t.budget < high]
    low, below = max(short, default=(least - step, 0.0))
    if high - low <= max(step, _CLOSE * high) * (1 + 1e-9):
        return None
    # Interpolation alone can creep up from one side, so every third step halves the range.
    share = (aim - below) / (above - below) if len(trials) % 3 and above > below else 0.5
    steps = min(
        max(round(share * (high - low) / step), 1), math.ceil((high - low) / step - 1e-9) - 1
    )
    return low + steps * step
