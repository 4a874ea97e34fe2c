"""A job of kind `sweep`: one sample, and each budget's search starts from the plan before."""

from app.planning.inputs import budgets_of, job_rules, problem_of
from app.planning.parts import budget_name, unevaluated
from app.planning.rules import seats_of
from app.schemas.requests import SweepJob
from app.schemas.results import SweepResult
from solver.analysis.estimates import estimate
from solver.analysis.tally import Metric
from solver.runtime.arrays import Ints
from worker.runners.figures import shown
from worker.runners.judging import judge
from worker.runners.work import Work

_CUT_SHORT = "time_limit", "stopped_by_user"


def run_sweep(work: Work, request: SweepJob) -> SweepResult:
    problem, widest = problem_of(work.instance, request), job_rules(work.outline, request)
    plans = _search_each_budget(work, request)
    result = unevaluated(request, work.outline, work.searches)
    assert isinstance(result, SweepResult)
    result.final = True
    pairs = list(zip(result.points, work.searches.values(), strict=True))
    if evaluation := judge(work, problem, widest, pairs):
        budget, gain = 0.0, evaluation.baseline[Metric.GAIN]
        for point, plan in zip(result.points, plans, strict=True):
            further = evaluation.of(plan)[Metric.GAIN] - gain
            # Where seats can be moved, no money at all already gains some unknown amount.
            if point.budget > budget and (point is not result.points[0] or widest.low.min() >= 0):
                point.marginal_gain = shown(estimate(further / (point.budget - budget)))
            budget, gain = point.budget, gain + further
    result.warnings = [
        f"Budget {budget_name(point.budget)}: {warning}"
        for point in result.points
        for warning in point.warnings
        if any(row.extra_seats for row in point.plan) or point.training.stop_reason in _CUT_SHORT
    ]
    return result


def _search_each_budget(work: Work, request: SweepJob) -> list[Ints]:
    problem, budgets = problem_of(work.instance, request), budgets_of(request)
    sample = work.sample(problem, job_rules(work.outline, request), budget_name(budgets[0]))
    plans: list[Ints] = []
    for i, budget in enumerate(budgets):
        span = 0.1 + 0.6 * i / len(budgets), 0.1 + 0.6 * (i + 1) / len(budgets)
        rules = job_rules(work.outline, request, budget)
        found = work.search(budget_name(budget), request, sample, rules, span, plans[-1:])
        plans.append(seats_of(work.outline, found.plan))
    return plans
