"""Value plans on fresh scenarios. All plans see the same ones, and only a few are held at once.

The scenarios fall into batches that need nothing of each other, so any machine can take each.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis import tally
from solver.analysis.estimates import Moments
from solver.analysis.outcomes import PER_SCENARIO, Details, Evaluation, plan_key
from solver.analysis.tally import Metric
from solver.demand.draws import Draw, Source, Stream
from solver.model.problem import BATCHES, Problem
from solver.runtime.arrays import Arrays, Floats, Ints, Records
from solver.runtime.control import Control, Progress
from solver.scenarios.builder import ScenarioBuilder
from solver.scenarios.chances import scenario_builder
from solver.scenarios.scenario import Scenario, change_plan, match_plan

_STUDENTS_PER_CHAIN = 20
_LEAST_AFTER_STOP = 8  # scenarios


class Extent(NamedTuple):
    """Scenarios go on beyond the fewest until the gain's standard error is this share of it."""

    fewest: int
    most: int
    precision: float = 0.0

    @classmethod
    def exactly(cls, count: int) -> "Extent":
        return cls(count, count)


class Candidate(NamedTuple):
    extra_seats: Ints
    detailed: bool = False  # whether groups, areas, schools and reserves are counted too
    probes: Ints | None = None  # another plan, from which one school at a time is tried

    @property
    def probed(self) -> Ints:
        return np.flatnonzero(self.extra_seats != self.probes if self.probes is not None else [])


class _Tally(NamedTuple):
    totals: Floats
    by_rank: Floats
    probes: Floats
    details: tuple[Floats, ...]


class Experiment:
    def __init__(
        self, problem: Problem, plans: Sequence[Candidate], extent: Extent, stream: Stream
    ) -> None:
        """Of a plan that is given twice, the first counts."""
        self.problem, self.extent, self._stream = problem, extent, stream
        nothing = np.zeros(problem.market.schools, np.int64)
        self._source = Source(problem)
        self._builder: ScenarioBuilder | None = None
        given = {plan_key(each.extra_seats): each for each in reversed(plans)}
        baseline = given.pop(plan_key(nothing), Candidate(nothing))
        baseline = baseline._replace(detailed=any(plan.detailed for plan in plans))
        self._plans = {plan_key(nothing): baseline} | dict(reversed(given.items()))

    def candidate(self, extra_seats: Ints) -> Candidate:
        return self._plans[plan_key(extra_seats)]

    def run(self, control: Control) -> Evaluation:
        return self.joined([self.batch(b, control) for b in range(BATCHES)])

    def joined(self, batches: list[Arrays]) -> Evaluation:
        return Evaluation(list(self._plans), batches)

    def batch(self, b: int, control: Control) -> Arrays:
        """Return the outcomes in every fourth scenario from b on. A stop cuts it short."""
        fewest, numbers = (
            len(range(b, self.extent.fewest, BATCHES)),
            range(b, self.extent.most, BATCHES),
        )
        rows: list[list[_Tally]] = []
        sums: list[list[Moments]] = [[] for _ in self._plans]
        wanted, least = fewest, 0 if b else _LEAST_AFTER_STOP
        while (done := len(rows)) < min(wanted, len(numbers)):
            more = control.until_stopped(numbers[done:wanted], least - done)
            for tallies in control.threads.map(self._tally_in(control), more):
                for moments, each in zip(sums, tallies, strict=True):
                    _add_details(moments, each.details)
                rows.append([each._replace(details=()) for each in tallies])
                control.report(Progress("evaluating", len(rows) / min(wanted, len(numbers))))
            wanted = min(self._needed(rows), 2 * wanted) if len(rows) >= wanted else 0
        return _packed(rows, sums)

    def _needed(self, rows: list[list[_Tally]]) -> int:
        """Each batch aims at its share of the precision, judged by the plan that gains most."""
        gains = np.array([[each.totals[Metric.GAIN] for each in row] for row in rows])
        if not self.extent.precision or len(gains) < 2:
            return 0
        error = self.extent.precision * math.sqrt(BATCHES) * np.abs(gains.mean(axis=0)).max()
        spread = gains.var(axis=0, ddof=1).max()
        return math.ceil(spread / error**2) if error else self.extent.most * bool(spread)

    def _tally_in(self, control: Control) -> Callable[[int], list[_Tally]]:
        plans = list(self._plans.values())
        if self._builder is None:
            table = np.array([x for p in plans for x in (p.extra_seats, p.probes) if x is not None])
            limits = table.min(axis=0), table.max(axis=0)
            self._builder = scenario_builder(self.problem, *limits, Control(control.threads))
        builder = self._builder
        return lambda w: _tally_plans(builder, self._source.scenario(self._stream, w), plans)


def _add_details(moments: list[Moments], tables: tuple[Floats, ...]) -> None:
    if not moments:
        moments += map(Moments.of, tables)
        return
    for sums, table in zip(moments, tables, strict=True):
        sums.add(table)


def _packed(rows: list[list[_Tally]], sums: list[list[Moments]]) -> Arrays:
    arrays: Arrays = {}
    for i, moments in enumerate(sums if rows else ()):
        arrays |= {f"{n} {i}": np.array([getattr(r[i], n) for r in rows]) for n in PER_SCENARIO}
        arrays |= {f"{n} {i}": m.packed() for n, m in zip(Details._fields, moments, strict=False)}
    return arrays


def _tally_plans(builder: ScenarioBuilder, draw: Draw, plans: list[Candidate]) -> list[_Tally]:
    """The first plan is the baseline."""
    problem, scenario = builder.problem, builder.build(draw)
    segments, tallies, before = problem.market.segments, list[_Tally](), tally.NO_PLACES
    group = np.ascontiguousarray(scenario.matching.students["group"])
    current = plans[0].extra_seats
    for plan in plans:
        extra_seats = np.array(plan.extra_seats, np.int64)
        # Following a seat's chain costs about as much as matching some tens of students afresh.
        near = np.abs(extra_seats - current).sum() * _STUDENTS_PER_CHAIN < len(draw.origin)
        if not tallies or problem.strategic or not near:
            match_plan(scenario, builder.chances, extra_seats)
        else:
            changed = np.flatnonzero(extra_seats != current)
            change_plan(scenario, builder.chances, changed, extra_seats[changed])
        after, current = tally.places(scenario, before), extra_seats
        before = before if tallies else after
        groups = tally.tally_students(before, after, group, segments.groups + 1)
        details = (
            (groups, *_details(builder, draw, scenario, before, after)) if plan.detailed else ()
        )
        by_rank = tally.tally_ranks(scenario, problem.list_length)
        tallies.append(
            _Tally(groups.sum(axis=0), by_rank, _probe(builder, scenario, plan), details)
        )
    return tallies


def _details(
    builder: ScenarioBuilder, draw: Draw, scenario: Scenario, before: Records, after: Records
) -> tuple[Floats, ...]:
    segments, tag_count = builder.problem.market.segments, builder.problem.admissions.tag_count
    area = segments.areas_of(draw.origin, scenario.choices.tastes["favourite"])
    return (
        tally.tally_students(before, after, area, segments.areas + 1),
        tally.tally_schools(scenario, before, after),
        tally.tally_tags(before, after, draw.origin, builder.tags, tag_count),
        tally.tally_parts(scenario, draw.origin, builder.tags),
    )


def _probe(builder: ScenarioBuilder, scenario: Scenario, plan: Candidate) -> Floats:
    """Try each probed school and put it back. Return what each try adds to cost and unassigned."""
    if plan.probes is None:
        return np.zeros((0, 2))
    schools = plan.probed
    seats = np.column_stack([plan.probes[schools], plan.extra_seats[schools]]).astype(np.int64)
    found = change_plan(scenario, builder.chances, np.repeat(schools, 2), seats.ravel())
    return np.asarray(found[::2] - found[1::2], np.float64)
