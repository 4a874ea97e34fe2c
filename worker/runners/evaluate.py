"""A job of kind `evaluate`: the planner's own plans, on the same scenarios."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.errors import counted, quoted
from app.planning.parts import RIVALS, has_forecast
from app.planning.plans import plan_rows, seats_of, site_rows, spent_on
from app.planning.results import heading
from app.planning.rules import USUAL_MIN_USE
from app.schemas.forecast import ForecastDifference
from app.schemas.requests import EvaluateJob
from app.schemas.results import AnyResult, Difference, EvaluatedPlan, EvaluateResult
from solver.analysis.estimates import estimate
from solver.analysis.evaluation import Experiment
from solver.analysis.forecast import inherited_fits, presumed_fit
from solver.analysis.outcomes import Evaluation
from solver.analysis.tally import Metric
from solver.analysis.warnings import uncertain_gain
from solver.model.problem import Problem, Sampling
from solver.model.rules import Rules
from solver.rehearsal import PLANNERS, Case, are_alike, quick_rivals
from solver.runtime.arrays import Arrays, Floats, Ints
from solver.runtime.notice import Notice
from worker.runners.experiments import EVALUATION, Contender, experiments_for
from worker.runners.figures import shown
from worker.runners.forecasts import Yearly, as_range, shares_kept
from worker.runners.judging import Judge
from worker.runners.runner import Runner
from worker.runners.warnings import idle_seats
from worker.runners.work import Work

_COMPARED = Metric.GAIN, Metric.ENTERING, Metric.IMPROVING, Metric.WORSE_OFF, Metric.UNASSIGNED


class EvaluateRunner(Runner):
    """Each plan is set against the rules of thumb and a quick search, for what it spends."""

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        assert isinstance(work.request, EvaluateJob)
        self._plans = {name: seats_of(self.outline, p) for name, p in work.request.plans.items()}
        # Unlike a search's, these rules were never checked for leaving any plan.
        low = np.minimum(self.rules.low, self.rules.high)
        usable = replace(self.rules, low=low, budget=max(self.rules.spent(low), 0.0))
        if not usable.allows(low):
            usable = replace(usable, low=np.minimum(low, 0), budget=0.0)
        plans = list(self._plans.values())
        self._allowed = [
            replace(usable, budget=max(spent_on(self.rules, plan), usable.budget)) for plan in plans
        ]
        self._rehearsed: list[Rules] = []
        # No search under these rules could have made a plan that removes more than they allow. It
        # counts as fully fitted, and is rehearsed for what its new seats cost.
        self._moves = [bool((plan < usable.seats(usable.low).clip(max=0)).any()) for plan in plans]
        self._case = [
            self._case_for(
                replace(rules, budget=max(spent_on(rules, plan.clip(0)), rules.budget))
                if moves
                else rules
            )
            for rules, plan, moves in zip(self._allowed, plans, self._moves, strict=True)
        ]

    def _case_for(self, rules: Rules) -> int:
        for i, known in enumerate(self._rehearsed):
            if are_alike(known.budget, rules.budget):
                return i
        self._rehearsed.append(rules)
        return len(self._rehearsed) - 1

    def seat_range(self) -> tuple[Ints, Ints]:
        widest = max(self._allowed + self._rehearsed, key=lambda rules: rules.budget).tightened()
        plans = [*self._plans.values(), widest.seats(widest.low), widest.seats(widest.high)]
        return np.min(plans, axis=0), np.max(plans, axis=0)

    def steps(self) -> dict[str, Callable[[], Arrays]]:
        return super().steps() | {RIVALS: self._rivals}

    def search(self, part: str | None) -> None:
        """The plans are given."""

    def cases(self) -> list[Case]:
        return [Case(self.work.problem.objective, rules) for rules in self._rehearsed]

    def rehearsed_problem(self) -> Problem:
        problem = self.problem()
        if self.outline.scenarios:  # its number of training tables fixes the chances
            return problem
        return replace(problem, sampling=replace(problem.sampling, scenarios=Sampling.scenarios))

    def _rivals(self) -> Arrays:
        cases = self.cases() if self.outline.demand == "ranked_lists" else []
        control = self.work.stage((0, 0.1))
        # The given plans are not held to min_use, so a strict one must not hold back their rivals.
        usual = [
            replace(each, min_use=each.min_use.clip(max=USUAL_MIN_USE)) for each in self._allowed
        ]
        thumbs, searched = quick_rivals(self.rehearsed_problem(), usual, cases, control)
        return {"thumbs": thumbs, "searched": searched}

    def _contenders(self) -> list[Contender]:
        if not has_forecast(self.work.request):
            return [Contender(plan, {}) for plan in self._plans.values()]
        pairs = zip(self._plans.values(), self.step(RIVALS)["thumbs"], strict=True)
        return [Contender(p, dict(zip(PLANNERS[1:], thumbs, strict=True))) for p, thumbs in pairs]

    def experiments(self) -> dict[str, Experiment]:
        searched = list(self.step(RIVALS)["searched"]) if has_forecast(self.work.request) else []
        return experiments_for(self.work, self.problem(), self._contenders(), searched)

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = EvaluateResult(
            evaluations={}, differences=[], **heading(self.work.request, self.rules)
        )
        judge, evaluation = (
            Judge(self.work, self.rules, found, len(self.rehearsals())),
            found[EVALUATION],
        )
        yearly: dict[str, Yearly] = {}
        shares = self._kept(judge.forecaster.years)
        for name, contender, kept in zip(self._plans, self._contenders(), shares, strict=True):
            plan = contender.plan
            result.evaluations[name] = evaluated = EvaluatedPlan(
                plan=plan_rows(self.outline, self.rules, plan),
                spent=spent_on(self.rules, plan),
                sites=site_rows(self.outline, self.rules, plan),
                **dict(judge.figures.in_full(plan, {})),
            )
            gain = evaluation.of(plan).estimate(Metric.GAIN)
            result.warn(
                uncertain_gain(gain, f"The gain of {quoted(name)}"), _breach(name, plan, self.rules)
            )
            notices = *judge.forecast(evaluated, contender, kept), idle_seats(evaluated)
            result.warn(*(each.about(quoted(name)) for each in notices if each))
            yearly[name] = judge.forecaster.yearly(plan, kept["search"])
        for name, other in combinations(self._plans, 2):
            totals = (
                evaluation.of(self._plans[name]).totals - evaluation.of(self._plans[other]).totals
            )
            estimates = {m.name.lower(): shown(estimate(totals[:, m])) for m in _COMPARED}
            difference = Difference(plan=name, other=other, forecast=None, **estimates)
            if result.evaluations[name].forecast:
                difference.forecast = _difference(yearly[name], yearly[other])
            result.differences.append(difference)
        return result

    def _kept(self, years: Evaluation) -> list[dict[str, Floats]]:
        """Give each plan shares between a rule of thumb's and a search's, by its presumed fit."""
        shares = [shares_kept(self.work, self.rehearsals(), case) for case in self._case]
        if not self.rehearsals():
            return shares

        def per_money(plan: Ints, rules: Rules) -> Floats:
            return np.asarray(years.effects(plan).mean(axis=0) / (rules.budget or 1), np.float64)

        searched = list(map(per_money, self.step(RIVALS)["searched"], self._rehearsed))
        fits, better = [], []
        for contender, own, case in zip(self._contenders(), self._allowed, self._case, strict=True):
            rules = {name: per_money(plan, own) for name, plan in contender.rules_of_thumb.items()}
            better.append(name := max(rules, key=lambda each: tuple(rules[each])))
            fits.append(presumed_fit(per_money(contender.plan, own), rules[name], searched[case]))
        fits = inherited_fits(list(self._plans.values()), np.maximum(fits, self._moves).tolist())
        return [
            kept | {"search": np.minimum((1 - fit) * kept[rule] + fit * kept["search"], 1)}
            for kept, rule, fit in zip(shares, better, fits, strict=True)
        ]


def _difference(ours: Yearly, theirs: Yearly) -> ForecastDifference:
    names = {"gain": "gain", "placed": "placed", "first_choices": "more_first_choices"}
    return ForecastDifference(
        **{k: as_range(ours[name] - theirs[name]) for k, name in names.items()}
    )


def _breach(name: str, extra_seats: Ints, rules: Rules) -> Notice | None:
    units, remainder = divmod(extra_seats, rules.seats_per_unit)
    schools = int(((remainder != 0) | (units < rules.low) | (units > rules.high)).sum())
    areas = int((rules.area_slack(units) < 0).sum())
    at_sites = np.bincount(rules.site, extra_seats, len(rules.site_max_extra))
    sites = int((at_sites > rules.site_max_extra).sum())
    counts = {
        "the rules of {}": (schools, "school"),
        "the limits of {}": (sites, "site"),
        "the budgets of {}": (areas, "area"),
    }
    broken = " and ".join(what.format(counted(*each)) for what, each in counts.items() if each[0])
    text = f"The plan {quoted(name)} was evaluated as given, though it breaks {broken}."
    return Notice("rules_broken", text) if broken else None
