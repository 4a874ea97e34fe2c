"""Evaluate the plans that searches found, and warn where their figures cannot be trusted."""

from collections.abc import Sequence

from app.planning.parts import SearchResult
from app.planning.rules import seats_of
from app.schemas import evaluation as contract
from app.schemas.results import PlanResult
from solver.analysis.estimates import Estimate
from solver.analysis.evaluation import Evaluation, evaluate
from solver.analysis.warnings import overfitting, uncertain_gain
from solver.model.problem import Problem, Sampling
from solver.model.rules import Rules
from solver.runtime.arrays import Ints
from solver.runtime.control import Control
from worker.runners.figures import Figures
from worker.runners.work import Work


def evaluate_searches(
    work: Work, problem: Problem, control: Control, found: Sequence[SearchResult]
) -> Evaluation:
    """Evaluate these plans in detail, together with their rules of thumb."""

    def seats(plans: list[dict[str, int]]) -> list[Ints]:
        return [seats_of(work.outline, plan) for plan in plans]

    thumbs = [plan for each in found for plan in each.rules_of_thumb.values()]
    return evaluate(problem, control, seats([each.plan for each in found]), seats(thumbs))


def judge(
    work: Work, problem: Problem, rules: Rules, results: Sequence[tuple[PlanResult, SearchResult]]
) -> Evaluation | None:
    """Make these results final, with their evaluations if the job asks for any."""
    for result, found in results:
        result.final = True
        result.warnings += search_warnings(found)
    if not problem.sampling.evaluation_scenarios:
        return None
    evaluation = evaluate_searches(work, problem, work.stage(0.7, 1), [f for _, f in results])
    figures = Figures(evaluation, work.outline, rules, problem.objective.cost_weight)
    for result, found in results:
        extra_seats = seats_of(work.outline, found.plan)
        result.evaluation = figures.in_full(extra_seats, found.rules_of_thumb)
        result.warnings += gain_warnings(found, result.evaluation, problem.sampling)
        result.warnings += _beaten(result.evaluation, problem.objective.cost_weight)
    return evaluation


def _beaten(evaluation: contract.Evaluation, price: float) -> list[str]:
    return [
        f"On fresh scenarios the rule of thumb '{name}' gains {-thumb.advantage.mean:,.2f} more"
        " than this plan. Use its plan, or search again with more sampled scenarios."
        for name, thumb in evaluation.rules_of_thumb.items()
        if (thumb.advantage.high or 0) < 0 and price * thumb.spent <= evaluation.spending_charge
    ]


def search_warnings(found: SearchResult) -> list[str]:
    if found.training.stop_reason == "stopped_by_user":
        return ["The search was stopped, so the plan may be poor, and comparisons with it mislead."]
    if found.training.stop_reason != "time_limit":
        return []
    return [
        "The time limit was reached. More time may give a better plan or bound, and another"
        " machine may give different ones."
    ]


def gain_warnings(found: SearchResult, summary: contract.Summary, sampling: Sampling) -> list[str]:
    gain, training = Estimate(**dict(summary.gain)), found.training
    training_gain = training.baseline_objective - training.objective + summary.spending_charge
    warnings = overfitting(training_gain, gain, sampling), uncertain_gain(gain)
    return [warning for warning in warnings if warning]
