"""A job of kind `sweep`: one sample, and each budget's search starts from the plan before."""

from dataclasses import replace

from app.planning.inputs import budgets_of
from app.planning.parts import SearchResult, budget_name
from app.planning.plans import seats_of
from app.schemas.results import AnyResult, SweepResult
from solver.analysis.estimates import estimate
from solver.analysis.outcomes import Evaluation
from solver.analysis.tally import Metric
from solver.rehearsal import Case
from solver.runtime.arrays import Ints
from worker.runners.experiments import EVALUATION
from worker.runners.figures import shown
from worker.runners.searching import SearchingRunner

_CUT_SHORT = "time_limit", "stopped_by_user"


class SweepRunner(SearchingRunner):
    def search(self, part: str | None) -> None:
        work, cases, sample, before = self.work, self.cases(), None, list[Ints]()
        for i, (_, rules) in enumerate(cases):
            name = budget_name(rules.budget)
            if not work.finished(name):
                sample = sample or work.sample(self.problem(), self.rules, name)
                span = 0.1 + 0.6 * i / len(cases), 0.1 + 0.6 * (i + 1) / len(cases)
                work.search(name, sample, rules, span, before)
            before = [seats_of(self.outline, work.searches[name].plan)]

    def cases(self) -> list[Case]:
        objective, budgets = self.work.problem.objective, budgets_of(self.work.request)
        return [Case(objective, replace(self.rules, budget=budget)) for budget in budgets]

    def plans(self) -> list[SearchResult]:
        return [self.work.searches[budget_name(each)] for each in budgets_of(self.work.request)]

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = super().result(found)
        assert isinstance(result, SweepResult)
        if found:
            self._add_marginal_gains(result, found[EVALUATION])
        for point, search in zip(result.points, self.plans(), strict=True):
            if search.plan or point.training.stop_reason in _CUT_SHORT:
                result.warn(
                    *(n.about(f"Budget {budget_name(point.budget)}") for n in point.notices)
                )
        return result

    def _add_marginal_gains(self, result: SweepResult, evaluation: Evaluation) -> None:
        budget, gain = 0.0, evaluation.baseline[Metric.GAIN]
        for point, search in zip(result.points, self.plans(), strict=True):
            further = evaluation.of(seats_of(self.outline, search.plan))[Metric.GAIN] - gain
            # Where seats can be moved, no money at all already gains some unknown amount.
            known = point is not result.points[0] or self.rules.low.min() >= 0
            if point.budget > budget and known:
                point.marginal_gain = shown(estimate(further / (point.budget - budget)))
            budget, gain = point.budget, gain + further
