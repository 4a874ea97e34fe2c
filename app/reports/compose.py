"""Put a job's report together: page one, the sections, and the appendix."""

import json
from dataclasses import replace

from app.errors import counted
from app.reports import columns, words
from app.reports.content import Finished, Report, Section, Summary
from app.reports.kinds import backtest, evaluate, match, study, sweep, tradeoff
from app.reports.plans import Case, case_of
from app.reports.sections import appendix, children, schools
from app.reports.sections.basis import basis
from app.reports.sections.empty_seats import empty_seats
from app.reports.sections.map import plan_map
from app.reports.summary import summary_of
from app.schemas import results

_KINDS = {
    "plan": "Seat plan",
    "match": "Admission round",
    "evaluate": "Evaluation of plans",
    "sweep": "Budgets compared",
    "study": "Study of families’ behavior",
    "tradeoff": "Trade-off of ranks and places",
    "backtest": "Backtest",
}


def compose(finished: Finished) -> Report:
    job, outline, result = finished.job, finished.outline, finished.result
    case = case_of(finished.request, result, outline)
    own, own_appendix = _by_kind(finished, case)
    if not isinstance(result, results.MatchResult):
        own += _of_the_plan(finished, case)
    day = job.finished_at or job.created_at
    return Report(
        title=" · ".join(filter(None, [outline.name, finished.request.name])) or "Seatplan",
        subtitle=f"{_KINDS[job.kind]} · {day.day} {day:%B %Y}",
        summary=_with_the_data(summary_of(case, result), finished, case),
        key_figures=_key_figures(case, result),
        sections=[*own, *basis(finished, case)],
        appendix=[
            *appendix.scores(case, result),
            *own_appendix,
            appendix.warnings(result),
            appendix.settings(finished, case),
        ],
        request=json.dumps(appendix.stated(job.request), ensure_ascii=False),
    )


def _by_kind(finished: Finished, case: Case) -> tuple[list[Section], list[Section]]:
    """Return the sections that only this kind of job has, and its part of the appendix."""
    match result := finished.result:
        case results.BacktestResult():
            return backtest.sections(case, result), []
        case results.PlanResult():
            return [], []
        case results.MatchResult():
            return match.sections(finished.outline, case, result), []
        case results.EvaluateResult():
            return evaluate.sections(case, result), evaluate.appendix(case, result)
        case results.SweepResult():
            return sweep.sections(case), sweep.appendix(case, result)
        case results.TradeoffResult():
            return tradeoff.sections(case), tradeoff.appendix(case, result)
        case results.StudyResult():
            return study.sections(result), study.appendix(result)


def _of_the_plan(finished: Finished, case: Case) -> list[Section]:
    outline, plan = finished.outline, case.plan
    sections = [
        schools.changes(outline, case),
        schools.left_out(outline, case),
        *schools.sites(outline, case),
        *plan_map(outline, plan),
    ]
    if plan.evaluation and plan.outlook:
        sections += [
            *children.who_gains(plan.evaluation, plan.outlook),
            *children.reserves(outline, plan.evaluation.reserves),
            *empty_seats(outline, plan, plan.evaluation),
        ]
    return [*sections, *schools.all_plans(outline, case), schools.rules_of_thumb(outline, plan)]


def _with_the_data(summary: Summary, finished: Finished, case: Case) -> Summary:
    """Add what takes the outline, which a client does not have."""
    outline, facts, caveats = finished.outline, summary.facts, list(summary.caveats)
    if case.plan.changed:
        labels = list(facts)
        labels.insert(labels.index("Cost") if "Cost" in facts else 1, "Where")
        facts = {label: facts.get(label) or schools.where(outline, case.plan) for label in labels}
    if outline.demand == "random_utility":
        caveats.append(
            "Families’ choices come from a model of their tastes, not from lists that they handed"
            " in. The figures are only as good as that model."
        )
    if outline.secured:
        caveats.append("A school’s seats include those of children who already have a place there.")
    notes = [each for each in finished.instance_warnings if each not in outline.assumptions]
    if notes:
        caveats.append(
            f"The data raised {counted(len(notes), 'warning')}; see “How the data was read”."
        )
    if more := [each for each in summary.other_warnings if each not in outline.assumptions]:
        caveats.append(f"See also {counted(len(more), 'warning')} in the appendix.")
    return replace(summary, facts=facts, caveats=caveats)


def _key_figures(case: Case, result: results.AnyResult) -> Section:
    plan, outlook = case.plan, case.plan.outlook
    figures: dict[str, columns.Cell] = {
        "Seats added": sum(max(row.extra_seats, 0) for row in plan.changed),
        "Seats removed": sum(max(-row.extra_seats, 0) for row in plan.changed) or None,
        "Schools changed": len(plan.changed),
    }
    if isinstance(result, results.MatchResult):
        figures |= {f"Children {phrase}": n for phrase, n in match.counts(result).items()}
        figures["Empty seats"] = match.empty_seats(result)
    else:
        figures |= {f"Cost in {case.unit}": plan.spent, f"Budget in {case.unit}": plan.budget}
    if outlook:
        measures = ((label, getattr(outlook, name)) for name, label in words.MEASURES.items())
        figures |= {label: it.rounded() for label, it in measures if it}
    known = {label: value for label, value in figures.items() if value is not None}
    label = plan.label if len(case.plans) > 1 else "Figure"
    return Section(
        "Key figures", "", [columns.text(label, known), columns.exact("Value", known.values())]
    )
