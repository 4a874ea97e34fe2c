"""A job of kind `study`: a plan per behavior and training, each valued under every behavior."""

from dataclasses import replace
from typing import Any

from app.planning.inputs import models_of
from app.planning.parts import study_searches
from app.planning.plans import seats_of
from app.planning.results import unevaluated
from app.schemas.requests import StudyJob
from app.schemas.results import AnyResult, BehaviorGap, StudyResult, Vss, WorstLoss
from solver.analysis.estimates import Estimate
from solver.analysis.evaluation import Candidate, Experiment
from solver.analysis.outcomes import Evaluation
from solver.analysis.study import Loss, loss
from solver.demand.draws import Stream
from solver.model.problem import Model, Problem, Training
from solver.rehearsal import Case
from solver.runtime.arrays import Floats, Ints
from worker.runners.experiments import Contender, evaluation_extent, experiments_for
from worker.runners.figures import Figures, shown
from worker.runners.forecasts import shares_kept
from worker.runners.judging import Judge
from worker.runners.runner import Runner
from worker.runners.warnings import gain_warnings, idle_seats, search_warnings
from worker.runners.work import Work

Losses = dict[tuple[Model, Training], dict[Model, Loss]]  # by plan, then by actual behavior


class StudyRunner(Runner):
    def __init__(self, work: Work) -> None:
        super().__init__(work)
        assert isinstance(work.request, StudyJob)
        self._searches = study_searches(work.request)
        self._robust: tuple[Model, Training] | None = None

    def search(self, part: str | None) -> None:
        for name in [part] if part else self._searches:
            if not self.work.finished(name):
                sample = self.work.sample(
                    self._planned_for(*self._searches[name]), self.rules, name
                )
                self.work.search(name, sample, self.rules, (0.1, 1))

    def _planned_for(self, model: Model, training: Training) -> Problem:
        problem = self.problem(model)
        return replace(problem, sampling=replace(problem.sampling, training=training))

    def cases(self) -> list[Case]:
        return [Case(self.work.problem.objective, self.rules)]

    def rehearsed_problem(self) -> Problem:
        assert self._robust
        return self._planned_for(*self._robust)

    def rehearsals(self, count: int | None = None) -> list[Floats]:
        """Only the robust plan is forecast, so they wait until it is known."""
        return super().rehearsals(count) if self._robust else []

    def _plans(self) -> dict[tuple[Model, Training], Ints]:
        searches = self.work.searches
        return {key: seats_of(self.outline, searches[n].plan) for n, key in self._searches.items()}

    def experiments(self) -> dict[str, Experiment]:
        plans, extent = [Candidate(p) for p in self._plans().values()], evaluation_extent(self.work)
        return {
            model: Experiment(self.problem(model), plans, extent, Stream.EVALUATION)
            for model in models_of(self.work.request)
        }

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = unevaluated(self.work.request, self.outline, self.work.searches)
        assert isinstance(result, StudyResult)
        _compare(result, self._losses(result, found))
        for name, (model, training) in self._searches.items():
            search, summary = (
                self.work.searches[name],
                result.details[model][training].evaluations[model],
            )
            notices = [*search_warnings(search)]
            if training == "sampled":  # that the average scenario misleads is what the VSS measures
                notices += filter(None, gain_warnings(search, summary, self.work.problem.sampling))
            result.warn(*(notice.about(name) for notice in notices))
        self._judge_the_robust_plan(result)
        return result

    def _losses(self, result: StudyResult, found: dict[str, Evaluation]) -> Losses:
        plans = self._plans()
        losses: Losses = {key: {} for key in plans}
        for actual in models_of(self.work.request):
            evaluation = found[actual]
            figures, right = Figures(self.work, evaluation, self.rules), plans[actual, "sampled"]
            for (model, training), plan in plans.items():
                result.details[model][training].evaluations[actual] = figures.summary(plan)
                losses[model, training][actual] = loss(evaluation.of(plan), evaluation.of(right))
        return losses

    def _judge_the_robust_plan(self, result: StudyResult) -> None:
        work, robust = self.work, result.worst_losses[0]
        result.robust, self._robust = robust, (robust.model, robust.training)
        search = work.searches[f"{robust.model}/{robust.training}"]
        contender = Contender.of(work, search)
        experiments = experiments_for(work, self.problem(robust.model), [contender])
        control = work.patient_stage("evaluating", (1, 1))
        found = {name: each.run(control) for name, each in experiments.items()}
        judge = Judge(work, self.rules, found, len(self.rehearsals()))
        result.robust_evaluation = judge.figures.in_full(contender.plan, contender.rules_of_thumb)
        kept = shares_kept(self.work, self.rehearsals(), 0)
        result.warn(*judge.forecast(result, contender, kept), idle_seats(result.robust_evaluation))
        result.reasons = judge.reasons(contender, kept, experiments)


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
