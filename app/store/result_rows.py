"""Lay a result out as the rows of its tables."""

from collections import defaultdict
from collections.abc import Iterator

from pydantic import BaseModel

from app.planning.inputs import models_of
from app.planning.parts import MAIN_SEARCH, budget_name
from app.schemas.evaluation import Estimate, Evaluation, Summary
from app.schemas.forecast import Reasons
from app.schemas.requests import AnyJob
from app.schemas.results import (
    AnyResult,
    EvaluateResult,
    Foreseen,
    MatchResult,
    PlanResult,
    PlanRow,
    SiteRow,
    StudyResult,
    SweepResult,
    TradeoffResult,
    TrainingFigures,
)
from app.store.result_tables import Row, Rows, column_names

Placed = Iterator[tuple[str, Row]]


def plans_in(result: AnyResult) -> dict[str, list[PlanRow]]:
    """Return the result's plans by name."""
    match result:
        case EvaluateResult():
            return {name: each.plan for name, each in result.evaluations.items()}
        case SweepResult():
            return {budget_name(point.budget): point.plan for point in result.points}
        case TradeoffResult():
            return {str(number): point.plan for number, point in enumerate(result.points, 1)}
        case StudyResult():
            return {f"{m}/{t}": plan for m, by in result.plans.items() for t, plan in by.items()}
    return {MAIN_SEARCH: result.plan}


def headline_plan(result: AnyResult) -> str:
    """Return the best of `evaluate`, the largest of a sweep, or the balanced or robust plan."""
    if isinstance(result, EvaluateResult):
        gains = {
            name: each.forecast.gain.expected if each.forecast else each.gain.mean
            for name, each in result.evaluations.items()
        }
        return max(gains, key=gains.__getitem__)
    if isinstance(result, TradeoffResult):
        return str(result.balanced or (len(result.points) + 1) // 2)
    if isinstance(result, StudyResult) and result.robust:
        return f"{result.robust.model}/{result.robust.training}"
    return list(plans_in(result))[-1]


def rows_of(request: AnyJob, result: AnyResult) -> Rows:
    tables: Rows = defaultdict(list)
    for name, plan in plans_in(result).items():
        tables["plans"] += [(name, *_values(row)) for row in plan]
    for table, row in _figures(result, models_of(request)[0]):
        tables[table].append(row)
    return dict(tables)


def _values(model: BaseModel) -> Row:
    return tuple(vars(model).values())


def _estimate(estimate: Estimate | None) -> Row:
    return _values(estimate) if estimate else (None,) * 4


def _plain(value: float | None) -> Row:
    return value, None, None, None


def _estimates_in(model: BaseModel, prefix: str = "") -> Iterator[Row]:
    for name, value in model:
        if isinstance(value, Estimate):
            yield prefix + name.removesuffix("_interval"), *_values(value)


def _figures(result: AnyResult, behavior: str) -> Placed:
    match result:
        case PlanResult():
            yield from _plan(MAIN_SEARCH, behavior, result)
        case MatchResult():
            yield from _match(behavior, result)
        case EvaluateResult():
            for name, evaluation in result.evaluations.items():
                yield from _summary(name, behavior, evaluation)
                yield from _details(name, evaluation)
                yield from _forecast(name, evaluation)
                yield from _sites(name, evaluation.sites)
            for each in result.differences:
                yield from (
                    ("comparisons", (each.plan, each.other, *e)) for e in _estimates_in(each)
                )
        case SweepResult():
            for point in result.points:
                yield from _plan(budget_name(point.budget), behavior, point)
                gains = point.evaluation.gain if point.evaluation else None, point.marginal_gain
                figures = [
                    value for gain in gains for i, value in enumerate(_estimate(gain)) if i != 1
                ]
                yield "sweep", (point.budget, point.spent, point.training.objective, *figures)
        case TradeoffResult():
            for number, plan in enumerate(result.points, 1):
                yield from _plan(str(number), behavior, plan)
        case StudyResult():
            yield from _study(result)


def _plan(name: str, behavior: str, result: PlanResult) -> Placed:
    yield _training(name, result.spent, result.training)
    yield from _forecast(name, result)
    yield from _sites(name, result.sites)
    yield from _reasons(name, result.reasons)
    if result.evaluation:
        yield from _summary(name, behavior, result.evaluation)
        yield from _details(name, result.evaluation)
    if replications := result.replications:
        for number, sample in enumerate(replications.samples, 1):
            yield "replications", (number, *_values(sample))
        yield "metrics", (name, behavior, "gap_bound", *_plain(replications.gap_bound))


def _training(name: str, spent: float, figures: TrainingFigures) -> tuple[str, Row]:
    return "training", (name, spent, *(getattr(figures, c) for c in column_names("training")[2:]))


def _forecast(name: str, result: Foreseen) -> Placed:
    actual = getattr(result, "actual", None)
    for metric, figure in result.forecast or ():
        yield "forecast", (name, metric, *_values(figure), getattr(actual, metric, None))


def _reasons(name: str, reasons: Reasons | None) -> Placed:
    for in_plan, each in enumerate((reasons.left_out, reasons.changed) if reasons else ()):
        yield from (("reasons", (name, r.school, in_plan, *_values(r)[1:])) for r in each)


def _sites(name: str, sites: list[SiteRow]) -> Placed:
    return (("sites", (name, each.site, each.extra_seats, each.cost)) for each in sites)


def _match(behavior: str, result: MatchResult) -> Placed:
    for metric in ("objective", "unassigned"):
        yield "metrics", (MAIN_SEARCH, behavior, metric, *_plain(getattr(result, metric)))
    for rank, count in enumerate(result.by_rank, 1):
        yield "ranks", (MAIN_SEARCH, behavior, rank, None, count)
    for school, cutoff in result.cutoffs.items():
        yield "cutoffs", (school, result.filled[school], cutoff)
    yield from (("reserves", (MAIN_SEARCH, *_values(each))) for each in result.reserves)
    for table, segments in (("areas", result.areas), ("tags", result.tags)):
        for segment in segments:
            figures = dict(segment)
            label = figures.pop(table.removesuffix("s"))
            yield from ((table, (MAIN_SEARCH, label, k, *_plain(v))) for k, v in figures.items())


def _summary(name: str, behavior: str, summary: Summary) -> Placed:
    levels = (summary, ""), (summary.baseline, "baseline_"), (summary.planned, "planned_")
    for model, prefix in levels:
        yield from (("metrics", (name, behavior, *row)) for row in _estimates_in(model, prefix))
    yield "metrics", (name, behavior, "spending_charge", *_plain(summary.spending_charge))
    counts = zip(summary.baseline.by_rank, summary.planned.by_rank, strict=True)
    for rank, pair in enumerate(counts, 1):
        yield "ranks", (name, behavior, rank, *pair)


def _details(name: str, evaluation: Evaluation) -> Placed:
    for rule, thumb in evaluation.rules_of_thumb.items():
        yield "comparisons", (name, rule, "gain", *_values(thumb.advantage))
        yield "comparisons", (name, rule, "other_gain", *_values(thumb.gain))
    for rule, thumb in evaluation.rules_of_thumb.items():
        leads = {"placed": thumb.advantage_placed, "first_choices": thumb.advantage_first_choices}
        yield from (("comparisons", (name, rule, k, *_estimate(v))) for k, v in leads.items())
    yield from (("reserves", (name, *_values(each))) for each in evaluation.reserves)
    for table in ("groups", "areas", "tags"):
        for segment in getattr(evaluation, table):
            label = getattr(segment, table.removesuffix("s"))
            yield table, (name, label, "students", *_plain(segment.students))
            yield from ((table, (name, label, *row)) for row in _estimates_in(segment))
    for each in evaluation.schools:
        pairs = zip(_values(each.baseline), _values(each.planned), strict=True)
        levels = (value for pair in pairs for value in pair)
        changes = each.new_seats_used.mean, each.filled_change.mean, each.lost_to_expanded
        yield "schools", (name, each.school, each.extra_seats, *levels, *changes)


def _study(result: StudyResult) -> Placed:
    for model, by_training in result.details.items():
        for training, plan in by_training.items():
            yield _training(f"{model}/{training}", plan.spent, plan.training)
            for actual, summary in plan.evaluations.items():
                yield from _summary(f"{model}/{training}", actual, summary)
    for model, vss in result.vss.items():
        for metric in ("objective", "entering", "improving"):
            yield "vss", (model, metric, *_estimate(getattr(vss, f"{metric}_interval")))
        ranks = [f"rank_{k}" for k in range(1, len(vss.by_rank))] + ["unassigned"]
        for rank, estimate in zip(ranks, vss.by_rank_intervals, strict=True):
            yield "vss", (model, rank, *_values(estimate))
    for gap in result.behavior_gaps:
        for metric in ("objective", "benefit"):
            estimate_row = _estimate(getattr(gap, f"{metric}_interval"))
            yield "behavior_gaps", (gap.assumed, gap.training, gap.actual, metric, *estimate_row)
    for each in result.worst_losses:
        name = f"{each.model}/{each.training}"
        yield "worst_losses", (name, each.worst_behavior, *_estimate(each.worst_loss_interval))
    if result.robust_evaluation:
        yield from _details(headline_plan(result), result.robust_evaluation)
        yield from _forecast(headline_plan(result), result)
        yield from _reasons(headline_plan(result), result.reasons)
