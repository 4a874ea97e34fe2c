"""A job of kind `plan` with a budget, and its replications."""

from dataclasses import replace

import numpy as np

from app.planning.parts import MAIN_SEARCH, SearchResult, replication_searches
from app.planning.plans import seats_of
from app.schemas.results import AnyResult, PlanResult, Replication, Replications
from solver.analysis.estimates import gap_bound
from solver.analysis.outcomes import Evaluation
from solver.model.problem import Problem
from solver.rehearsal import Case
from solver.runtime.notice import Notice
from solver.scenarios.sample import Sample
from worker.runners.figures import shown
from worker.runners.searching import SearchingRunner


class PlanRunner(SearchingRunner):
    def search(self, part: str | None) -> None:
        work, samples = self.work, {MAIN_SEARCH: 0} | replication_searches(self.work.request)
        for name in [part] if part else reversed(samples):
            if not work.finished(name):
                sample = work.sample(self._replicated(samples[name]), self.rules, name)
                work.search(name, sample, self.rules, (0.1, 1 if part else 0.7))

    def cases(self) -> list[Case]:
        return [Case(self.work.problem.objective, self.rules)]

    def plans(self) -> list[SearchResult]:
        return [self.work.searches[MAIN_SEARCH]]

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = super().result(found)
        assert isinstance(result, PlanResult)
        if replication_searches(self.work.request):
            self._add_replications(result)
        return result

    def _replicated(self, replication: int) -> Problem:
        problem = self.problem()
        return replace(problem, sampling=replace(problem.sampling, replication=replication))

    def _add_replications(self, result: PlanResult) -> None:
        units = seats_of(self.outline, self.plans()[0].plan) // self.rules.seats_per_unit
        only_this_plan = replace(self.rules, low=units, high=units)
        samples, gains = [], []
        for name, replication in replication_searches(self.work.request).items():
            problem, other = self._replicated(replication), self.work.searches[name].training
            control = self.work.patient_stage("evaluating", (1, 1))
            sample = Sample(problem, only_this_plan, control, whole=False)
            sample.restart(units)
            value = sample.goal_value()
            best, bound = min(value, other.objective), other.lower_bound
            if min(other.scenarios, len(sample.scenarios)) < problem.training_scenarios:  # a stop
                best, bound = value, None
            if bound is not None and bound > value + 1e-7 * abs(value):
                text = f"The bound of {name} lay above a known plan and was dropped."
                result.warn(Notice("bound_dropped", text))
                bound = None
            samples.append(
                Replication(
                    plan_objective=value,
                    best_objective=best,
                    lower_bound=bound,
                    stop_reason=other.stop_reason,
                )
            )
            gains.append(sample.goal_baseline - value)
        _summarize(result, samples, float(np.mean(gains)))


def _summarize(result: PlanResult, samples: list[Replication], gain: float) -> None:
    result.replications = summary = Replications(
        samples=samples, gap=None, gap_bound=None, relative_gap_bound=None
    )
    gaps = [
        each.plan_objective - each.lower_bound for each in samples if each.lower_bound is not None
    ]
    if len(gaps) < len(samples):
        text = "Not every replication has a valid bound, so there is no gap bound."
        result.warn(Notice("no_bound", text))
        return
    gap, summary.gap_bound = gap_bound(np.array(gaps))
    summary.gap = shown(gap)
    if mean := float(np.mean([each.plan_objective for each in samples])):
        summary.relative_gap_bound = summary.gap_bound / abs(mean)
    if gain > 0:
        summary.gain_bound_ratio = 1 + summary.gap_bound / gain
    if any(each.stop_reason != "optimal" for each in samples):
        text = "Not every replication was solved with proof, so the gap bound is valid but loose."
        result.warn(Notice("loose_bound", text))
