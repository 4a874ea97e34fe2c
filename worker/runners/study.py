"""A job of kind `study`: a plan per behavior and training, each valued under every behavior."""

from typing import Any

from app.planning.inputs import job_rules, models_of, problem_of
from app.planning.parts import FINAL, study_searches, unevaluated
from app.planning.rules import seats_of
from app.schemas.requests import StudyJob
from app.schemas.results import BehaviorGap, StudyResult, Vss, WorstLoss
from solver.analysis.estimates import Estimate
from solver.analysis.evaluation import evaluate
from solver.analysis.study import Loss, loss
from solver.model.problem import Model, Training
from worker.runners.figures import Figures, shown
from worker.runners.judging import evaluate_searches, gain_warnings, search_warnings
from worker.runners.work import Work

Losses = dict[tuple[Model, Training], dict[Model, Loss]]  # by plan, then by actual behavior


def run_study(work: Work, request: StudyJob) -> StudyResult | None:
    rules, searches = job_rules(work.outline, request), work.task.searches
    if work.task.part != FINAL:
        problem = problem_of(work.instance, request, *study_searches(request)[work.task.part])
        sample = work.sample(problem, rules, work.task.part)
        work.search(work.task.part, request, sample, rules, (0.1, 1))
        return None
    result = unevaluated(request, work.outline, searches)
    assert isinstance(result, StudyResult)
    result.final = True
    _compare(result, _evaluate_everywhere(work, request, result))
    for name, (model, training) in study_searches(request).items():
        warnings = search_warnings(searches[name])
        if training == "sampled":  # that the average scenario misleads is what the VSS measures
            summary = result.details[model][training].evaluations[model]
            sampling = problem_of(work.instance, request, model).sampling
            warnings += gain_warnings(searches[name], summary, sampling)
        result.warnings += [f"{name}: {warning}" for warning in warnings]

    robust = result.robust = result.worst_losses[0]
    found = searches[f"{robust.model}/{robust.training}"]
    problem = problem_of(work.instance, request, robust.model)
    evaluation = evaluate_searches(work, problem, work.stage(0.8, 1), [found])
    figures = Figures(evaluation, work.outline, rules, request.objective.cost_weight)
    extra_seats = seats_of(work.outline, found.plan)
    result.robust_evaluation = figures.in_full(extra_seats, found.rules_of_thumb)
    return result


def _evaluate_everywhere(work: Work, request: StudyJob, result: StudyResult) -> Losses:
    rules, models = job_rules(work.outline, request), models_of(request)
    plans = {
        key: seats_of(work.outline, work.task.searches[name].plan)
        for name, key in study_searches(request).items()
    }
    losses: Losses = {key: {} for key in plans}
    for i, actual in enumerate(models):
        control = work.stage(0.8 * i / len(models), 0.8 * (i + 1) / len(models))
        problem = problem_of(work.instance, request, actual)
        evaluation = evaluate(problem, control, others=list(plans.values()))
        figures = Figures(evaluation, work.outline, rules, request.objective.cost_weight)
        right = evaluation.of(plans[actual, "sampled"])
        for (model, training), plan in plans.items():
            result.details[model][training].evaluations[actual] = figures.summary(plan)
            losses[model, training][actual] = loss(evaluation.of(plan), right)
    return losses


def _compare(result: StudyResult, losses: Losses) -> None:
    for (model, training), by_actual in losses.items():
        for actual, lost in by_actual.items():
            if actual != model:
                ratios = _ratios(objective=lost.objective, benefit=lost.benefit)
                gap = BehaviorGap(assumed=model, actual=actual, training=training, **ratios)
                result.behavior_gaps.append(gap)
            elif training == "average":
                result.vss[model] = Vss(
                    by_rank=[each.mean for each in lost.by_rank],
                    by_rank_intervals=[shown(each) for each in lost.by_rank],
                    **_ratios(
                        objective=lost.objective, entering=lost.entering, improving=lost.improving
                    ),
                )
        worst, lost = max(by_actual.items(), key=lambda item: _percent(item[1].objective))
        ratios = _ratios(worst_loss=lost.objective)
        result.worst_losses.append(
            WorstLoss(model=model, training=training, worst_behavior=worst, **ratios)
        )
    result.worst_losses.sort(key=lambda each: (each.worst_loss or 0, each.training != "sampled"))


def _percent(ratio: Estimate | None) -> float:
    return ratio.mean if ratio else 0.0


def _ratios(**ratios: Estimate | None) -> dict[str, Any]:
    plain = {name: ratio and ratio.mean for name, ratio in ratios.items()}
    return plain | {f"{name}_interval": ratio and shown(ratio) for name, ratio in ratios.items()}
