"""For analysts: points, intervals of means, field names and settings."""

from app.planning.defaults import samples_training
from app.planning.inputs import budgets_of, models_of
from app.reports import columns, words
from app.reports.content import Finished, Section
from app.reports.lead import gain_bound_ratio
from app.reports.plans import Case
from app.schemas.evaluation import Evaluation
from app.schemas.requests import Objective
from app.schemas.results import AnyResult, MatchResult, PlanResult

_DEMANDS = {
    "ranked_lists": "Ranked lists",
    "random_utility": "Mean utilities plus random noise",
    "scenarios": "Tables of utilities supplied with the instance",
}
_POINTS = {
    "rank points": " A point is one child moving up one place on their list, and having no place"
    " counts as the place after their last.",
    "true rank points": " A point is one child moving up one place among all the schools that they"
    " would accept.",
}


def scores(case: Case, result: AnyResult) -> list[Section]:
    evaluation = case.plan.evaluation
    weighted = ", times each group’s weight" * bool(case.request.objective.group_weights)
    unit = f"In {result.unit}{weighted}.{_POINTS.get(result.unit, '')}"
    if isinstance(result, MatchResult):
        total = f"The total is {words.number(result.objective)}, and lower is better."
        return [Section("The total", bullets=[f"{total} {unit}"])]
    return [
        _gains(case, unit),
        _searches(case, result),
        *(_simulated(case, evaluation) if evaluation else []),
    ]


def _gains(case: Case, unit: str) -> Section:
    plans = [plan for plan in case.plans.values() if plan.evaluation]
    forecasts = [p.outlook if p.outlook and p.outlook.is_forecast else None for p in plans]
    evaluations = [plan.evaluation for plan in plans if plan.evaluation]
    return Section(
        "The gain",
        f"{unit} Under a forecast stands the range of 8 years in 10. Under a simulated mean stands"
        " its 95% interval, which is only the precision of that mean.",
        [
            columns.text("Plan", (plan.label for plan in plans)),
            case.gain_column("Forecast gain", (it.gain if it else None for it in forecasts)),
            case.gain_column(
                "Forecast lead over the rule", (it.advantage if it else None for it in forecasts)
            ),
            case.gain_column("Simulated gain", (it.gain for it in evaluations)),
            case.gain_column(
                "Total without the plan", (it.baseline.objective.mean for it in evaluations)
            ),
            case.gain_column(
                "Total with the plan", (it.planned.objective.mean for it in evaluations)
            ),
        ],
    )


def _searches(case: Case, result: AnyResult) -> Section:
    plans = case.plans.values()
    searches = [plan.training for plan in plans if plan.training]
    ratios = map(gain_bound_ratio, searches)
    note = (
        f"In {result.unit}, less any charge for spending, in the years that each plan was fitted"
        " to. These gains flatter it."
    )
    if isinstance(result, PlanResult) and (samples := result.replications):
        if samples.gain_bound_ratio is not None:
            bound = f"{words.times(samples.gain_bound_ratio)} times this one"
            note += f" By the replications, with 95% confidence, no plan gains more than {bound}."
        elif samples.gap_bound is not None:
            bound = f"{words.number(samples.gap_bound)} more"
            note += f" By the replications, with 95% confidence, no plan gains over {bound}."
    return Section(
        "The search",
        note,
        [
            columns.text("Plan", (plan.label for plan in plans if plan.training)),
            columns.text("Method", (each.method for each in searches)),
            columns.text("Why it ended", (each.stop_reason for each in searches)),
            case.gain_column(
                "Gain in planning", (t.baseline_objective - t.objective for t in searches)
            ),
            columns.bound("Best possible, times this gain", ratios),
        ],
    )


def _simulated(case: Case, evaluation: Evaluation) -> list[Section]:
    counts = {
        "Get a place (entering)": evaluation.entering,
        "Move up (improving)": evaluation.improving,
        "Worse off (worse_off)": evaluation.worse_off,
        "No place, without the plan": evaluation.baseline.unassigned,
        "No place, with the plan": evaluation.planned.unassigned,
    }
    gains = {
        "Gain in true rank": evaluation.true_rank_gain,
        "Gain in utility": evaluation.utility_gain,
    }
    gains = {name: gain for name, gain in gains.items() if gain}
    thumbs = evaluation.rules_of_thumb.values()
    years = (
        f"{case.plan.label}: means over {evaluation.scenarios:,} simulated years that the search"
        " did not use, with 95% intervals."
    )
    return [
        Section(
            "Simulated means",
            years + " Where there is a forecast, quote that instead.",
            [
                columns.text("What", [*counts, *gains]),
                columns.whole("Children", [*counts.values(), *[None] * len(gains)]),
                columns.points("Points", [*[None] * len(counts), *gains.values()]),
            ],
        ),
        Section(
            "Both rules of thumb",
            years,
            [
                columns.text("Rule", evaluation.rules_of_thumb),
                columns.exact(f"Cost in {case.unit}", (each.spent for each in thumbs)),
                case.gain_column("Its gain", (each.gain for each in thumbs)),
                case.gain_column("The plan’s lead in gain", (each.advantage for each in thumbs)),
                columns.whole("In children placed", (each.advantage_placed for each in thumbs)),
                columns.whole("In first choices", (e.advantage_first_choices for e in thumbs)),
            ],
        ),
    ]


def warnings(result: AnyResult) -> Section:
    table = [
        columns.text("Warning", result.warnings),
        columns.text("Code", result.warning_codes).workbook_only(),
    ]
    return Section("All warnings", columns=table)


def stated(request: dict[str, object]) -> dict[str, object]:
    """Leave out the fields that were not set. An empty plan is a value, so plans stay whole."""
    nested = {
        name: stated(value) if isinstance(value, dict) and name != "plans" else value
        for name, value in request.items()
    }
    return {name: value for name, value in nested.items() if value is not None and value != {}}


def _listed(value: object) -> str:
    if isinstance(value, dict):
        named = [
            f"{name} ({_listed(each)})" if isinstance(each, dict) else f"{name} {_listed(each)}"
            for name, each in value.items()
        ]
        return ", ".join(named[:12] + ["…"] * (len(named) > 12))
    return words.money(value) if isinstance(value, int | float) else str(value or "")


def settings(finished: Finished, case: Case) -> Section:
    outline, request, job = finished.outline, finished.request, finished.job
    given, evaluation = stated(job.request), case.plan.evaluation
    noise = f": {outline.noise} of scale {outline.scale:.4g}" if outline.noise else ""
    budgets = ", ".join(map(words.money, budgets_of(request))) if "target" not in given else ""
    rows = {
        "Demand": _DEMANDS[outline.demand] + noise,
        "Behavior": ", ".join(f"{words.BEHAVIORS[m]} ({m})" for m in models_of(request)),
        "Lottery": outline.lottery,
        f"Budget in {case.unit}": budgets,
        "Target": _listed(given.get("target")),
        "Rules": _listed(given.get("rules")),
        "Objective": request.objective != Objective() and _listed(given.get("objective")),
        "Simulated years in planning": samples_training(request) and _listed(request.scenarios),
        "Simulated years in evaluation": evaluation and _listed(evaluation.scenarios),
        "Seed": str(request.seed),
        "Seatplan version": finished.result.version,
        "Job": job.id,
        "Finished": f"{job.finished_at:%Y-%m-%d %H:%M} UTC",
    }
    filled = {name: str(value) for name, value in rows.items() if value}
    note = "The same data, request and version give the same figures."
    return Section(
        "Settings", note, [columns.text("What", filled), columns.text("Value", filled.values())]
    )
