"""The report of each kind of job."""

import json

from app.planning.defaults import samples_training
from app.planning.inputs import budgets_of, models_of
from app.reports import words
from app.reports.content import Cell, Curve, Finished, Report, Section
from app.reports.plan_sections import match_sections, plan_sections
from app.schemas.requests import Objective
from app.schemas.results import (
    EvaluateResult,
    MatchResult,
    PlanResult,
    PlanRow,
    StudyResult,
    SweepResult,
    TradeoffResult,
)
from app.store.result_rows import headline_plan, plans_in

_DEMANDS = {
    "ranked_lists": "Students are drawn with replacement from the lists given",
    "random_utility": "Mean utilities plus random noise",
    "scenarios": "Tables of utilities supplied with the instance",
}


def compose(finished: Finished) -> Report:
    decision, effects = words.in_words(finished.result, finished.request.objective)
    return Report(
        title=finished.outline.name or "Capacity plan",
        decision=decision,
        effects=effects,
        warnings=finished.result.warnings,
        sections=[
            *_sections(finished),
            *_all_plans(finished),
            *_reading(finished),
            _assumptions(finished),
        ],
        request=json.dumps(_stated(finished.job.request), ensure_ascii=False),
    )


def _sections(finished: Finished) -> list[Section]:
    outline = finished.outline
    match result := finished.result:
        case PlanResult():
            return plan_sections(outline, result.plan, result.spent, result.evaluation)
        case MatchResult():
            return match_sections(outline, result)
        case EvaluateResult():
            best = result.evaluations[headline_plan(result)]
            return _comparison(result) + plan_sections(outline, best.plan, best.spent, best)
        case SweepResult():
            last = result.points[-1]
            return [
                _budgets(result),
                *plan_sections(outline, last.plan, last.spent, last.evaluation),
            ]
        case StudyResult():
            assert result.robust
            model, training = result.robust.model, result.robust.training
            plan, spent = result.plans[model][training], result.details[model][training].spent
            return _study(result) + plan_sections(outline, plan, spent, result.robust_evaluation)
        case TradeoffResult():
            point = result.points[(result.balanced or 1) - 1]
            return plan_sections(outline, point.plan, point.spent, point.evaluation)


def _comparison(result: EvaluateResult) -> list[Section]:
    plans = Section(
        "The plans",
        "Means per year. The sections after the comparison describe the plan that gains most.",
        ["Plan", "Spent", "Gain in points", "Get a place", "Move up", "Worse off"],
        [
            [
                name,
                each.spent,
                each.gain,
                each.entering.mean,
                each.improving.mean,
                each.worse_off.mean,
            ]
            for name, each in result.evaluations.items()
        ],
    )
    differences = Section(
        "Differences",
        "On the same simulated years. A difference whose interval includes zero may be chance.",
        ["Plan", "Compared with", "Further gain", "Change in students with no place"],
        [[each.plan, each.other, each.gain, each.unassigned] for each in result.differences],
    )
    return [plans, differences] if differences.rows else [plans]


def _budgets(result: SweepResult) -> Section:
    curve = [(point.budget, point.evaluation.gain) for point in result.points if point.evaluation]
    return Section(
        "What each budget buys",
        "The sections after this one describe the plan for the largest budget.",
        ["Budget", "Spent", "Total in planning", "Gain in points", "Gain per further unit"],
        [
            [
                *(point.budget, point.spent, point.training.objective),
                *(point.evaluation.gain if point.evaluation else None, point.marginal_gain),
            ]
            for point in result.points
        ],
        Curve(curve) if curve else None,
        worth_showing=len(result.points),
    )


def _study(result: StudyResult) -> list[Section]:
    models = list(result.plans)
    meanings = "; ".join(f"under {model}, {words.BEHAVIORS[model]}" for model in models)
    behaviors = Section(
        "If families behave otherwise",
        f"Each plan's gain in points under each behavior. Families: {meanings}. The worst loss is"
        " against the plan made for the actual behavior. Safest plan first.",
        ["Plan made for", *(f"Gain under {model}" for model in models), "Worst loss, %"],
        [
            [
                words.plan_name(each.model, each.training),
                *(result.details[each.model][each.training].evaluations[m].gain for m in models),
                each.worst_loss_interval,
            ]
            for each in result.worst_losses
        ],
    )
    uncertainty = Section(
        "Does uncertainty matter",
        "What planning for one average year loses against planning for many possible years.",
        ["Behavior", "Higher total rank, %", "Fewer get a place, %", "Fewer move up, %"],
        [
            [model, vss.objective_interval, vss.entering_interval, vss.improving_interval]
            for model, vss in result.vss.items()
        ],
    )
    gaps = Section(
        "Cost of a wrong assumption",
        "What a plan loses against the plan made for the actual behavior.",
        ["Plan made for", "Actual behavior", "Higher total rank, %", "Fewer benefit, %"],
        [
            [
                words.plan_name(g.assumed, g.training),
                g.actual,
                g.objective_interval,
                g.benefit_interval,
            ]
            for g in result.behavior_gaps
        ],
    )
    return [each for each in (behaviors, uncertainty, gaps) if each.rows]


def _all_plans(finished: Finished) -> list[Section]:
    plans = plans_in(finished.result)
    if len(plans) < 2:
        return []
    by_school: list[tuple[PlanRow, ...]] = list(zip(*plans.values(), strict=True))
    by_school.sort(key=lambda rows: -sum(abs(row.extra_seats) for row in rows))
    rows: list[list[Cell]] = [
        [each[0].school, *(r.extra_seats for r in each)] for each in by_school
    ]
    changed = sum(any(row[1:]) for row in rows) if len(plans) <= 10 else 0
    note = "Extra seats by school, in each plan."
    return [Section("All the plans", note, ["School", *plans], rows, worth_showing=changed)]


def _reading(finished: Finished) -> list[Section]:
    new = [each for each in finished.instance_warnings if each not in finished.result.warnings]
    note = "What was mended, left out or in doubt. Every figure rests on the data as it was read."
    section = Section("How the data was read", note, ["Note"], [[each] for each in new])
    return [section] if new else []


def _stated(request: dict[str, object]) -> dict[str, object]:
    """Leave out the fields that were not set. An empty plan is a value, so plans stay whole."""
    nested = {
        name: _stated(value) if isinstance(value, dict) and name != "plans" else value
        for name, value in request.items()
    }
    return {name: value for name, value in nested.items() if value is not None and value != {}}


def _listed(stated: object) -> str | None:
    if isinstance(stated, dict):
        return ", ".join(
            f"{name} ({_listed(value)})" if isinstance(value, dict) else f"{name} {_listed(value)}"
            for name, value in stated.items()
        )
    return words.money(stated) if isinstance(stated, int | float) else None


def _assumptions(finished: Finished) -> Section:
    outline, request, job = finished.outline, finished.request, finished.job
    noise = f": {outline.noise} of scale {outline.scale:.4g}" if outline.noise else ""
    behaviors = (f"families {words.BEHAVIORS[model]} ({model})" for model in models_of(request))
    rules, objective = (_listed(_stated(job.request).get(name)) for name in ("rules", "objective"))
    ties = "Ties in priority" if outline.priority_kind else "No priorities; admission by"
    rows: list[list[Cell]] = [
        ["Students", outline.students],
        ["Schools", len(outline.schools.id)],
        ["Seats today", sum(outline.schools.capacity)],
        ["Demand", _DEMANDS[outline.demand] + noise],
        ["Behavior", "; ".join(behaviors)],
        ["Longest list allowed", request.behavior.list_limit or "no limit"],
        [ties, f"{outline.lottery} lottery"],
        ["Budget", ", ".join(map(words.money, budgets_of(request))) or None],
        ["Rules of the job", rules],
        ["Objective", objective if request.objective != Objective() else None],
        ["Growth in students, %", 100 * (job.request.get("growth") or 0) or None],
        ["Simulated years in planning", request.scenarios if samples_training(request) else None],
        ["Simulated years in evaluation", job.request.get("evaluation_scenarios")],
        ["Seed", str(request.seed)],
        ["Seatplan version", finished.result.version],
        ["Job", job.id],
        ["Finished", f"{job.finished_at:%Y-%m-%d %H:%M} UTC"],
    ]
    note = (
        "Intervals cover the chance in the simulated years, not errors in these assumptions. The"
        " same instance, request and version give the same figures."
    )
    return Section("Assumptions", note, ["What", "Value"], [r for r in rows if r[1] is not None])
