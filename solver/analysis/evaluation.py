"""Value plans on fresh scenarios. All plans see the same ones, and only a few are held at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.analysis.estimates import Estimate, Moments, estimate
from solver.analysis.tally import (
    NO_PLACES,
    Metric,
    places,
    tally_ranks,
    tally_schools,
    tally_students,
)
from solver.demand.draws import Draw, Source
from solver.model.problem import Problem
from solver.runtime.arrays import Floats, Ints
from solver.runtime.control import Control, Progress
from solver.scenarios.builder import ScenarioBuilder
from solver.scenarios.chances import scenario_builder
from solver.scenarios.scenario import Scenario, change_plan, match_plan

_STUDENTS_PER_CHAIN = 20


class Details(NamedTuple):
    groups: Moments
    areas: Moments
    schools: Moments


@dataclass
class Outcome:
    """What one plan does."""

    totals: Floats  # scenarios × Metric
    by_rank: Floats  # scenarios × list positions
    details: Details | None = None

    def __getitem__(self, metric: Metric) -> Floats:
        return self.totals[:, metric]

    def estimate(self, metric: Metric) -> Estimate:
        return estimate(self[metric])


class Evaluation:
    """Gives the outcome of each plan that was evaluated, and of the baseline."""

    def __init__(self, outcomes: dict[bytes, Outcome]) -> None:
        self._outcomes = outcomes
        self.baseline = next(iter(outcomes.values()))
        self.scenarios = len(self.baseline.totals)

    def of(self, extra_seats: Ints) -> Outcome:
        return self._outcomes[_key(extra_seats)]


class _Tally(NamedTuple):
    totals: Floats
    by_rank: Floats
    details: tuple[Floats, ...]


def evaluate(
    problem: Problem,
    control: Control,
    detailed: Sequence[Ints] = (),
    others: Sequence[Ints] = (),
) -> Evaluation:
    """Evaluate plans, given in extra seats. `detailed` ones get groups, areas and schools too."""
    baseline = np.zeros(problem.market.schools, np.int64)
    with_details = {_key(plan) for plan in ([baseline, *detailed] if detailed else [])}
    plans = {_key(plan): np.array(plan, np.int64) for plan in (baseline, *detailed, *others)}
    table = np.array(list(plans.values()))
    control.report(Progress("evaluating", 0))
    quiet = Control(control.threads)
    builder = scenario_builder(problem, table.min(axis=0), table.max(axis=0), quiet)
    source, count = Source(problem.market, problem.sampling), problem.sampling.evaluation_scenarios
    wanted = [(plan, key in with_details) for key, plan in plans.items()]
    outcomes = {
        key: Outcome(np.empty((count, len(Metric))), np.empty((count, problem.list_length)))
        for key in plans
    }
    tallies = control.threads.map(
        lambda w: _tally_plans(builder, source.evaluation(w), wanted), range(count)
    )
    for w, scenario_tallies in enumerate(tallies):
        for outcome, tally in zip(outcomes.values(), scenario_tallies, strict=True):
            _record(outcome, w, tally)
        control.report(Progress("evaluating", (w + 1) / count))
    return Evaluation(outcomes)


def _key(extra_seats: Ints) -> bytes:
    return extra_seats.astype(np.int64).tobytes()


def _record(outcome: Outcome, w: int, tally: _Tally) -> None:
    outcome.totals[w], outcome.by_rank[w] = tally.totals, tally.by_rank
    if outcome.details:
        for moments, values in zip(outcome.details, tally.details, strict=True):
            moments.add(values)
    elif tally.details:
        outcome.details = Details(*map(Moments, tally.details))


def _tally_plans(
    builder: ScenarioBuilder, draw: Draw, plans: list[tuple[Ints, bool]]
) -> list[_Tally]:
    """The first plan is the baseline."""
    problem, scenario = builder.problem, builder.build(draw)
    segments, tallies, before = problem.market.segments, list[_Tally](), NO_PLACES
    group = np.ascontiguousarray(scenario.matching.students["group"])
    area = _areas(problem, draw, scenario) if plans[0][1] else group
    current = plans[0][0]
    for extra_seats, detailed in plans:
        # Following a seat's chain costs about as much as matching some tens of students afresh.
        near = np.abs(extra_seats - current).sum() * _STUDENTS_PER_CHAIN < len(draw.origin)
        if not tallies or problem.strategic or not near:
            match_plan(scenario, builder.chances, extra_seats)
        else:
            change_plan(scenario, builder.chances, extra_seats)
        after, current = places(scenario, before), extra_seats
        before = before if tallies else after
        groups = tally_students(before, after, group, segments.groups + 1)
        details: tuple[Floats, ...] = ()
        if detailed:
            areas = tally_students(before, after, area, segments.areas + 1)
            details = groups, areas, tally_schools(scenario, before, after)
        tallies.append(
            _Tally(groups.sum(axis=0), tally_ranks(scenario, problem.list_length), details)
        )
    return tallies


def _areas(problem: Problem, draw: Draw, scenario: Scenario) -> Ints:
    """Return each student's own area, or else that of their true first choice."""
    segments = problem.market.segments
    own = segments.student_area[draw.origin]
    chosen = np.append(segments.school_area, segments.areas)[scenario.choices.tastes["favourite"]]
    return np.where(own < segments.areas, own, chosen).astype(np.int32)
