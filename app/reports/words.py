"""Results in plain words, for reports and for the terminal."""

from app.errors import counted
from app.schemas.evaluation import Estimate, Evaluation, Summary
from app.schemas.requests import Objective
from app.schemas.results import (
    AnyResult,
    EvaluateResult,
    MatchResult,
    PlanResult,
    PlanRow,
    StudyResult,
    SweepResult,
    TradeoffResult,
    TrainingFigures,
)

BEHAVIORS = {
    "um": "list their favourite schools",
    "ieum": "weigh each school by its chance",
    "ceum": "build the list of best expected value",
}
RULES = {"capacity": "capacity", "excess_demand": "first choices beyond capacity"}
TRAININGS = {"sampled": "many possible years", "average": "one average year"}


def number(value: float) -> str:
    """Return a figure with no more digits than a reader can use."""
    size = abs(value)
    digits = 0 if size >= 1000 or value == int(value) else 1 if size >= 10 else 2
    return f"{round(value, digits) + 0:,.{digits}f}"


def money(value: float) -> str:
    return f"{value:,.15g}"


def interval(estimate: Estimate) -> str:
    if estimate.low is None or estimate.high is None:
        return "no interval"
    return f"{number(estimate.low)} to {number(estimate.high)}"


def plan_name(model: str, training: str) -> str:
    return f"{model}, {TRAININGS[training]}"


def decision(plan: list[PlanRow]) -> str:
    def part(verb: str, seats: list[int]) -> list[str]:
        amount = f"{counted(sum(seats), 'seat')} at {counted(len(seats), 'school')}"
        return [f"{verb} {amount}"] if seats else []

    added = part("add", [row.extra_seats for row in plan if row.extra_seats > 0])
    removed = part("remove", [-row.extra_seats for row in plan if row.extra_seats < 0])
    return (" and ".join(added + removed) or "add no seats").capitalize() + "."


def in_words(result: AnyResult, objective: Objective) -> tuple[str, list[str]]:
    """Return the decision, and paragraphs on its effect."""
    match result:
        case PlanResult():
            return decision(result.plan), _plan(result, objective)
        case MatchResult():
            return _match(result, objective)
        case EvaluateResult():
            return _evaluate(result, objective)
        case SweepResult():
            last = result.points[-1]
            headline = f"With a budget of {money(last.budget)}: {decision(last.plan).lower()}"
            return headline, _plan(last, objective)
        case StudyResult():
            return _study(result, objective)
        case TradeoffResult():
            return in_words(result.points[(result.balanced or 1) - 1], objective)


def _points(objective: Objective) -> str:
    weighted = ", times the weight of their group" if objective.group_weights else ""
    meaning = f"A point is one student moving up one place on their list{weighted}."
    if objective.unassigned_cost:
        meaning += f" Having no place counts as at least place {money(objective.unassigned_cost)}."
    return meaning


def _effect(summary: Summary, objective: Objective) -> list[str]:
    gain, before = summary.gain, summary.baseline.objective.mean
    share = f", or {abs(gain.mean) / before:.1%}" if before else ""
    hurt = ""
    if summary.worse_off.mean:
        hurt = f" About {number(summary.worse_off.mean)} end up worse off."
    return [
        f"On average, {number(summary.entering.mean)} students who would have had no place"
        f" get one, and {number(summary.improving.mean)} move to a school that they prefer.{hurt}"
        f" Students with no place go from {number(summary.baseline.unassigned.mean)} to"
        f" {number(summary.planned.unassigned.mean)}.",
        f"The total rank {'falls' if gain.mean >= 0 else 'rises'} by {number(abs(gain.mean))}"
        f" points{share} (95% interval of the gain: {interval(gain)}). {_points(objective)}"
        " These are means over"
        f" {counted(summary.scenarios, 'simulated year')} that no search has seen.",
    ]


def _against_thumbs(evaluation: Evaluation) -> list[str]:
    if not evaluation.rules_of_thumb:
        return []
    name, best = max(evaluation.rules_of_thumb.items(), key=lambda item: item[1].gain.mean)
    return [
        f"Sharing the same budget in proportion to {RULES[name]}, the better of two rules of thumb,"
        f" would gain {number(best.gain.mean)} points."
    ]


def _quality(training: TrainingFigures) -> list[str]:
    basis = f"On the {counted(training.scenarios, 'simulated year')} used for planning"
    if training.stop_reason == "optimal":
        return [f"{basis}, it is proved that no allowed plan does better."]
    stopped = ["The search was stopped early."] * (training.stop_reason == "stopped_by_user")
    if training.gap is None:
        return stopped
    return [*stopped, f"{basis}, no allowed plan has a total more than {training.gap:.2%} lower."]


def _plan(result: PlanResult, objective: Objective) -> list[str]:
    training, evaluation = result.training, result.evaluation
    if evaluation:
        paragraphs = _effect(evaluation, objective) + _against_thumbs(evaluation)
    else:
        charge = objective.cost_weight * result.spent
        paragraphs = [
            f"In planning, the total rank goes from {number(training.baseline_objective)} to"
            f" {number(training.objective - charge)} points. {_points(objective)} The plan was not"
            " evaluated on other years."
        ]
    in_seats = all(row.cost == row.extra_seats for row in result.plan)
    unit = "" if in_seats else ", which counts classes or money, not seats"
    spending = f"It spends {money(result.spent)} of the budget{unit}."
    paragraphs.append(" ".join([spending, *_quality(training)]))
    if objective.cost_weight:
        paragraphs.append(
            f"The plan was chosen by its total rank plus {money(objective.cost_weight)} points for"
            " each unit of budget spent."
        )
    if result.replications and result.replications.gap_bound is not None:
        paragraphs.append(
            f"With 95% confidence, the best possible plan is at most"
            f" {number(result.replications.gap_bound)} points better."
        )
    return paragraphs


def _match(result: MatchResult, objective: Objective) -> tuple[str, list[str]]:
    placed, first = sum(result.by_rank), sum(result.by_rank[:1])
    return f"{placed:,} of {counted(placed + result.unassigned, 'student')} get a place.", [
        f"Of them, {first:,} get their first choice. The total rank is {number(result.objective)}"
        f" points. {_points(objective)} This is one matching of the average year, so it has no"
        " interval."
    ]


def _evaluate(result: EvaluateResult, objective: Objective) -> tuple[str, list[str]]:
    name, best = max(result.evaluations.items(), key=lambda item: item[1].gain.mean)
    close = [
        each.other if each.plan == name else each.plan
        for each in result.differences
        if name in (each.plan, each.other) and (each.gain.low or 0) <= 0 <= (each.gain.high or 0)
    ]
    verdict = " gains most" if len(result.evaluations) > 1 else ""
    doubts = [f"It cannot be told apart from “{other}”." for other in close]
    headline = f"The plan “{name}”{verdict}: {decision(best.plan).lower()}"
    return headline, _effect(best, objective) + doubts


def _study(result: StudyResult, objective: Objective) -> tuple[str, list[str]]:
    robust, evaluation = result.robust, result.robust_evaluation
    if robust is None or evaluation is None:
        return "The study has not finished.", []
    margin = ". No other behavior was studied."
    if len(result.plans) > 1:
        margin = (
            ": under any of the behaviors studied, its estimated total rank is at most"
            f" {number(max(robust.worst_loss or 0, 0))}% above that of the plan made for that"
            " behavior."
        )
    paragraphs = [
        f"This plan assumes that families {BEHAVIORS[robust.model]} ({robust.model}), and is made"
        f" for {TRAININGS[robust.training]}. It is the safest of the {len(result.worst_losses)}"
        f" plans studied{margin}",
        *_effect(evaluation, objective),
    ]
    searches = [plan.training for plans in result.details.values() for plan in plans.values()]
    if stopped := sum(each.stop_reason == "stopped_by_user" for each in searches):
        caution = f"{stopped} of its searches were stopped early, so do not rely on this study."
        paragraphs.insert(0, caution)
    return decision(result.plans[robust.model][robust.training]), paragraphs
