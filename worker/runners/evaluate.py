"""A job of kind `evaluate`: the planner's own plans, on the same scenarios."""

from itertools import combinations

from app.errors import counted, quoted
from app.planning.inputs import job_rules, problem_of
from app.planning.rules import plan_rows, seats_of, spent_on
from app.schemas.requests import EvaluateJob
from app.schemas.results import Difference, EvaluatedPlan, EvaluateResult
from solver.analysis.estimates import estimate
from solver.analysis.evaluation import evaluate
from solver.analysis.tally import Metric
from solver.analysis.warnings import uncertain_gain
from solver.model.rules import Rules
from solver.runtime.arrays import Ints
from worker.runners.figures import Figures, shown
from worker.runners.work import Work

_COMPARED = Metric.GAIN, Metric.ENTERING, Metric.IMPROVING, Metric.WORSE_OFF, Metric.UNASSIGNED


def run_evaluate(work: Work, request: EvaluateJob) -> EvaluateResult:
    outline, rules = work.outline, job_rules(work.outline, request)
    plans = {name: seats_of(outline, plan) for name, plan in request.plans.items()}
    problem = problem_of(work.instance, request)
    evaluation = evaluate(problem, work.stage(0, 1), list(plans.values()))
    figures = Figures(evaluation, outline, rules, request.objective.cost_weight)
    result = EvaluateResult(final=True, warnings=[], evaluations={}, differences=[])
    for name, extra_seats in plans.items():
        result.evaluations[name] = EvaluatedPlan(
            plan=plan_rows(outline, rules, extra_seats),
            spent=spent_on(rules, extra_seats),
            **dict(figures.in_full(extra_seats, {})),
        )
        gain = evaluation.of(extra_seats).estimate(Metric.GAIN)
        warnings = (
            uncertain_gain(gain, f"The gain of {quoted(name)}"),
            _breach(name, extra_seats, rules),
        )
        result.warnings += [warning for warning in warnings if warning]
    for name, other in combinations(plans, 2):
        difference = evaluation.of(plans[name]).totals - evaluation.of(plans[other]).totals
        estimates = {m.name.lower(): shown(estimate(difference[:, m])) for m in _COMPARED}
        result.differences.append(Difference(plan=name, other=other, **estimates))
    return result


def _breach(name: str, extra_seats: Ints, rules: Rules) -> str | None:
    units, remainder = divmod(extra_seats, rules.seats_per_unit)
    schools = int(((remainder != 0) | (units < rules.low) | (units > rules.high)).sum())
    areas = int((rules.area_slack(units) < 0).sum())
    if not schools and not areas:
        return None
    return (
        f"The plan {quoted(name)} was evaluated as given, though it breaks the rules of"
        f" {counted(schools, 'school')} and the budgets of {counted(areas, 'area')}."
    )
