"""A job of kind `tradeoff`: plans for one budget, from the best ranks to the most placed.

Between those two goals lie the plans for rank in which having no place costs more and more. Each
search starts afresh, so that a `plan` job with a point's objective finds the same plan.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from app.planning.parts import TRADEOFF_POINTS, TRADEOFF_SEARCHES, SearchResult
from app.planning.plans import seats_of
from app.schemas.results import AnyResult, TradeoffResult
from solver.analysis.outcomes import Effect, Evaluation
from solver.rehearsal import Case
from solver.runtime.arrays import Floats
from solver.runtime.notice import Notice
from solver.scenarios.sample import Sample
from worker.runners.experiments import EVALUATION
from worker.runners.forecasts import shares_kept
from worker.runners.searching import SearchingRunner

_TRIAL = "trial"  # the name of the search under way
_LEAST_STEP = 0.05  # of the students between the two ends, for a point to count as different


class _Point(NamedTuple):
    cost: float  # of having no place; for the two goals, one that would act much like them
    rank: float
    unassigned: float
    found: SearchResult


class TradeoffRunner(SearchingRunner):
    def search(self, part: str | None) -> None:
        work = self.work
        if work.finished("1"):
            for number in range(2, TRADEOFF_SEARCHES + 1):
                work.finished(str(number))
            return
        sample, self._searches = work.sample(self.problem(), self.rules, _TRIAL), 0
        lists = min(self.outline.options / self.outline.students, sample.problem.list_length) + 1
        tried = [self._try(sample, lists / 2), self._try(sample, 10 * lists, goal="places")]
        while len(tried) < TRADEOFF_SEARCHES and len(_frontier(tried)) < TRADEOFF_POINTS:
            if work.stopped or (cost := _in_the_widest_gap(tried)) is None:
                break
            tried.append(self._try(sample, cost, unassigned_cost=cost))
        work.searches.clear()
        for number, point in enumerate(_frontier(tried), 1):
            work.note(str(number), point.found)

    def _try(self, sample: Sample, cost: float, **settings: Any) -> _Point:
        """Search with these settings, and state the plan's figures in plain rank."""
        plain, first = self.work.problem.objective, 0.1 + 0.6 * self._searches / TRADEOFF_SEARCHES
        self._searches += 1
        sample.aim_at(replace(plain, **settings))
        found = self.work.search(
            _TRIAL, sample, self.rules, (first, first + 0.6 / TRADEOFF_SEARCHES)
        )
        weights = self.work.request.objective.model_dump(exclude_defaults=True)
        found.objective = {"goal": "rank"} | weights | settings
        sample.aim_at(plain)
        rank = sample.move_to(seats_of(self.outline, found.plan) // self.rules.seats_per_unit)
        unbounded = dict.fromkeys(("lower_bound", "gap", "gain_bound", "gain_bound_ratio"))
        figures = {"objective": rank, "baseline_objective": sample.baseline}
        found.training = found.training.model_copy(update=figures | (unbounded if settings else {}))
        return _Point(cost, rank, sample.mean_unassigned(), found)

    def cases(self) -> list[Case]:
        plain = self.work.problem.objective
        return [Case(each, self.rules) for each in (plain, replace(plain, goal="places"))]

    def plans(self) -> list[SearchResult]:
        return list(self.work.searches.values())

    def kept(self, i: int) -> dict[str, Floats]:
        """All points share the lower of the two ends' shares, so that they stay comparable."""
        ends = [shares_kept(self.work, self.rehearsals(), case) for case in (0, 1)]
        return {name: np.minimum(ends[0][name], ends[1][name]) for name in ends[0]}

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = super().result(found)
        assert isinstance(result, TradeoffResult)
        if found:
            self._keep_the_unbeaten(result, found)
        for number, point in enumerate(result.points, 1):
            # That a rule does better by the measure that a point gives up is the trade-off itself.
            ends = {"rule_gains_more": 1, "rule_places_more": len(result.points)}
            notices = [
                each
                for each in point.notices
                if not each.code.startswith("rule_") or ends.get(each.code) == number
            ]
            result.warn(*(each.about(f"Plan {number}") for each in notices))
        if len(result.points) == 1 and not self.work.stopped:
            text = "There is no trade-off: one plan has the best ranks and places most children."
            result.warn(Notice("no_tradeoff", text))
        return result

    def _keep_the_unbeaten(self, result: TradeoffResult, found: dict[str, Evaluation]) -> None:
        """A point may have won its place in training by a lead that next year does not bear out."""
        merits = np.array([self._merits(result, i, found) for i in range(len(result.points))])
        kept = [
            i
            for i, own in enumerate(merits)
            if not ((merits >= own).all(axis=1) & (merits > own).any(axis=1)).any()
        ]
        kept.sort(key=lambda i: -merits[i, 0])
        result.points = [result.points[i] for i in kept]
        shares = merits[kept] / np.maximum(merits.max(axis=0), 1e-9)
        result.balanced = int(shares.min(axis=1).argmax()) + 1

    def _merits(self, result: TradeoffResult, i: int, found: dict[str, Evaluation]) -> list[float]:
        if forecast := result.points[i].forecast:
            return [forecast.gain.expected, forecast.placed.expected]
        effects = found[EVALUATION].effects(seats_of(self.outline, self.plans()[i].plan))
        return [effects[:, Effect.GAIN].mean(), effects[:, Effect.PLACED].mean()]


def _frontier(tried: list[_Point]) -> list[_Point]:
    """Return the points that no other beats by both measures, less those that hardly differ."""
    points: list[_Point] = []
    for point in sorted(tried, key=lambda each: (round(each.rank, 6), each.unassigned, each.cost)):
        if not points or point.unassigned < points[-1].unassigned - 1e-9:
            points.append(point)
    step = _LEAST_STEP * (points[0].unassigned - points[-1].unassigned)
    kept = points[:1]
    for point in points[1:-1]:
        if points[-1].unassigned + step < point.unassigned < kept[-1].unassigned - step:
            kept.append(point)
    return kept + points[1:][-1:]


def _in_the_widest_gap(tried: list[_Point]) -> float | None:
    """Return a cost between those of the two neighbours that differ most in students placed."""
    gaps = [
        (low.unassigned - high.unassigned, float(f"{math.sqrt(low.cost * high.cost):.3g}"))
        for low, high in pairwise(sorted(tried, key=lambda each: each.cost))
    ]
    width, cost = max(gaps)
    return cost if width > 1e-9 else None
