"""A job of kind `plan`, with its replications."""

from dataclasses import replace

import numpy as np

from app.planning.inputs import job_rules, problem_of
from app.planning.parts import FINAL, MAIN_SEARCH, SearchResult, replication_searches, unevaluated
from app.planning.rules import seats_of
from app.schemas.requests import PlanJob
from app.schemas.results import PlanResult, Replication, Replications
from solver.analysis.estimates import gap_bound
from solver.scenarios.sample import Sample
from worker.runners.figures import shown
from worker.runners.judging import judge
from worker.runners.work import Work


def run_plan(work: Work, request: PlanJob) -> PlanResult | None:
    part, rules = work.task.part, job_rules(work.outline, request)
    if part != FINAL:
        _search(work, request, part, 1.0)
        return None
    searches = work.task.searches if request.replications else work.searches
    if not request.replications:
        _search(work, request, MAIN_SEARCH, 0.7)
    result = unevaluated(request, work.outline, searches)
    assert isinstance(result, PlanResult)
    if request.replications:
        _add_replications(work, request, result, searches[MAIN_SEARCH])
    judge(work, problem_of(work.instance, request), rules, [(result, searches[MAIN_SEARCH])])
    return result


def _search(work: Work, request: PlanJob, name: str, share: float) -> None:
    replication, rules = (
        replication_searches(request).get(name, 0),
        job_rules(work.outline, request),
    )
    problem = problem_of(work.instance, request, replication=replication)
    if replication:  # its value is of no use without a bound
        request = request.model_copy(update={"certify": True})
    sample = work.sample(problem, rules, name)
    work.search(name, request, sample, rules, (0.1, share))


def _add_replications(
    work: Work, request: PlanJob, result: PlanResult, found: SearchResult
) -> None:
    rules, samples = job_rules(work.outline, request), []
    units = seats_of(work.outline, found.plan) // rules.seats_per_unit
    only_this_plan = replace(rules, low=units, high=units)
    for name, replication in replication_searches(request).items():
        problem = problem_of(work.instance, request, replication=replication)
        value = Sample(problem, only_this_plan, work.stage(0, 0.7)).restart(units)
        other = work.task.searches[name].training
        best, bound = min(value, other.objective), other.lower_bound
        if other.scenarios < problem.training_scenarios:  # stopped before its sample was whole
            best, bound = value, None
        if bound is not None and bound > value + 1e-7 * abs(value):
            result.warnings.append(f"The bound of {name} lay above a known plan and was dropped.")
            bound = None
        samples.append(
            Replication(
                plan_objective=value,
                best_objective=best,
                lower_bound=bound,
                stop_reason=other.stop_reason,
            )
        )
    result.replications = summary = Replications(
        samples=samples, gap=None, gap_bound=None, relative_gap_bound=None
    )
    gaps = [
        each.plan_objective - each.lower_bound for each in samples if each.lower_bound is not None
    ]
    if len(gaps) < len(samples):
        result.warnings.append("Not every replication has a valid bound, so there is no gap bound.")
        return
    gap, summary.gap_bound = gap_bound(np.array(gaps))
    summary.gap = shown(gap)
    if mean := float(np.mean([each.plan_objective for each in samples])):
        summary.relative_gap_bound = summary.gap_bound / abs(mean)
    if any(each.stop_reason != "optimal" for each in samples):
        result.warnings.append(
            "Not every replication was solved with proof, so the gap bound is valid but loose."
        )
