"""Every scenario's undecided students, flattened into one table for the model."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.matching.state import TIE_BREAK, Matching, entry_costs
from solver.milp.model import Model
from solver.milp.sizes import Sizes, cutoff_curves, match_sizes
from solver.model.problem import Goal
from solver.model.rules import Rules
from solver.runtime.arrays import Flags, Floats, Ints, ranges, rows_of, starts
from solver.scenarios.sample import Sample
from solver.scenarios.scenario import match_plan


@dataclass(frozen=True)
class Applications:
    """Applications stand by student, best first. Costs are the goal's, with weights.

    A site here is one school, or one part of it, in one scenario.
    """

    constant: float  # the cost of the students whom no plan moves
    seats: Ints  # per site: capacity, less those students
    count: Ints  # per student, their applications
    penalty: Floats  # their cost when unassigned
    may_lose: Flags  # whether some plan leaves them unassigned
    site: Ints  # per application
    slot: Ints
    cost: Floats  # of being placed there, at the best position that it can have in the list
    contested: Flags  # whether some plan rejects it

    @cached_property
    def start(self) -> Ints:
        return starts(self.count)

    @cached_property
    def student(self) -> Ints:
        return rows_of(self.start)

    @cached_property
    def queue(self) -> Ints:
        """The contested applications by site, in priority order."""
        contested = np.flatnonzero(self.contested)
        return contested[np.lexsort((self.slot[contested], self.site[contested]))]

    def at_or_above(self, which: Ints) -> tuple[Ints, Ints]:
        """Return (i, a) for each application a that the student likes as much as which[i]."""
        return ranges(self.start[self.student[which]], which + 1)


@dataclass(frozen=True)
class Thresholds:
    """Per application of a truthful market, in units at its school."""

    needed: Ints  # with fewer it is beyond the cutoff, whatever the other schools get
    enough: Ints  # with this many it clears the cutoff, whatever they get

    def edges(self, table: Applications) -> Iterator[tuple[Ints, Ints, int]]:
        """Yield (places in the queue, levels, sign) for sign × (clears − x(level)) <= 0.

        As clears is monotone, a row is needed only where a threshold changes.
        """
        site = table.site[table.queue]
        for level, sign in ((self.needed[table.queue], 1), (self.enough[table.queue], -1)):
            edge = np.ones(len(site) + 1, bool)
            edge[1:-1] = (site[1:] != site[:-1]) | (level[1:] != level[:-1])
            at = np.flatnonzero(edge[:-1] if sign > 0 else edge[1:])
            yield at, level[at], sign


@dataclass(frozen=True)
class Ranks:
    """What prices a position on a list that changes with the plan."""

    goal: Goal
    weight: Floats  # per student
    length: Ints  # of their reported list
    best: Ints  # per application, the best position that it can have there


def truthful_applications(
    sample: Sample, rules: Rules, sizes: Sizes, scenarios: range, expect: Callable[[float], None]
) -> tuple[Applications, Thresholds]:
    """Fix all that the matchings with the fewest and with the most seats agree on."""
    parts: list[dict[str, Any]] = []
    size = 0
    for w in scenarios:
        with borrowed(sample, w) as matching:
            parts.append(_truthful_part(matching, rules, sizes, len(parts)))
        size += len(parts[-1]["site"])
        expect(2 * size)
    table = _joined(parts)
    thresholds = Thresholds(table.pop("needed"), table.pop("enough"))
    return Applications(**table), thresholds


@contextlib.contextmanager
def borrowed(sample: Sample, w: int) -> Iterator[Matching]:
    """Lend a scenario's matching, and then put it back at the sample's current plan."""
    scenario = sample.scenarios[w]
    extra = scenario.division.schools["seats"] - scenario.division.schools["capacity"]
    try:
        yield scenario.matching
    finally:
        match_plan(scenario, sample.builder.chances, extra.astype(np.int64))


def _truthful_part(matching: Matching, rules: Rules, sizes: Sizes, index: int) -> dict[str, Any]:
    places, curves = [], []
    for extra in (sizes.most, sizes.fewest):
        match_sizes(matching, extra)
        places.append(matching.students["at"].astype(np.int64))
        curves.append(cutoff_curves(matching, sizes, extra))
    (best, worst), end, parts = places, matching.students["end"], len(sizes.school)
    undecided = np.flatnonzero(best < worst)
    student, entry = ranges(best[undecided], np.minimum(worst + 1, end)[undecided])
    part, slot = matching.entries["school"][entry], matching.entries["slot"][entry]
    school = sizes.school[part]
    # Cutoffs rise along a curve and from part to part, so one search serves all.
    needed, enough = (
        rules.low[school] + np.searchsorted(curve, slot, "right") - sizes.start[part]
        for curve in curves
    )
    possible = needed <= rules.high[school]
    placed_cost, penalty = entry_costs(matching)
    settled = worst[(best == worst) & (worst < end)]
    applications = {
        "site": index * parts + part.astype(np.int64),
        "slot": slot,
        "cost": placed_cost[entry],
        "contested": entry < worst[undecided][student],
        "needed": needed,
        "enough": enough,
    }
    taken = np.bincount(matching.entries["school"][settled], minlength=parts)
    return {name: values[possible] for name, values in applications.items()} | {
        "constant": [placed_cost[settled].sum(), penalty[best == end].sum()],
        "seats": matching.schools["capacity"] - taken,
        "count": np.bincount(student[possible], minlength=len(undecided)),
        "penalty": penalty[undecided],
        "may_lose": (worst == end)[undecided],
    }


def strategic_applications(model: Model, sample: Sample) -> tuple[Applications, Ranks]:
    """Keep every candidate: where lists change with the plan, no two matchings enclose the rest."""
    model.expect(10 * sum(len(each.choices.candidates) for each in sample.scenarios))
    parts, goal = [], sample.problem.objective.goal
    for index, (matching, choices, _) in enumerate(sample.scenarios):
        candidates, count = choices.candidates, choices.tastes["end"] - choices.tastes["first"]
        length = matching.students["end"] - matching.students["first"]
        weight = matching.weights[matching.students["group"]]
        capacity = matching.schools["capacity"]
        owner, position = ranges(np.zeros_like(count), count)
        rank = np.maximum(1, position + 1 - (count - length)[owner])
        parts.append(
            {
                "constant": [0.0],
                "seats": capacity,
                "count": count,
                "penalty": entry_costs(matching)[1],
                "may_lose": np.ones(len(count), bool),
                "site": index * len(capacity) + candidates["school"].astype(np.int64),
                "slot": candidates["slot"],
                "cost": weight[owner] * points_at(goal, rank, candidates["true_rank"]),
                "contested": np.ones(len(candidates), bool),
                "weight": weight,
                "length": length,
                "best": rank,
            }
        )
    table = _joined(parts)
    ranks = Ranks(goal, table.pop("weight"), table.pop("length"), table.pop("best"))
    return Applications(**table), ranks


def points_at(goal: Goal, rank: ArrayLike, true_rank: ArrayLike) -> Floats:
    """Return a placed student's cost before weights, with the tie-break."""
    rank = np.asarray(rank, np.float64)
    points: dict[Goal, ArrayLike] = {"places": 0, "first_choices": rank > 1, "true_rank": true_rank}
    return rank if goal == "rank" else np.add(TIE_BREAK * rank, points[goal])


def _joined(parts: list[dict[str, Any]]) -> dict[str, Any]:
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return table | {"constant": float(table["constant"].sum())}
