"""Every scenario's undecided students, flattened into one table for the model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solver.matching.curves import cutoff_curves
from solver.milp.model import Model
from solver.model.rules import Rules
from solver.runtime.arrays import Flags, Floats, Ints, ranges, rows_of, starts
from solver.scenarios.sample import Sample
from solver.scenarios.scenario import Scenario, match_plan


@dataclass(frozen=True)
class Applications:
    """A site is one school in one scenario. Applications stand by student, best first."""

    constant: float  # the cost of the students whom no plan moves
    seats: Ints  # per site: capacity, less those students
    count: Ints  # per student, their applications
    per_rank: Floats  # what a position on the reported list costs them
    length: Ints  # of the reported list
    penalty: Floats  # their cost when unassigned, weighted
    may_lose: Flags  # whether some plan leaves them unassigned
    site: Ints  # per application
    slot: Ints
    rank: Ints  # the best position that it can have in the list
    cost: Floats  # of being placed there at that position, weighted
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


def truthful_applications(
    sample: Sample, rules: Rules, scenarios: range, expect: Callable[[float], None]
) -> tuple[Applications, Thresholds]:
    """Fix all that the matchings with the fewest and with the most seats agree on."""
    parts: list[dict[str, Any]] = []
    size = 0
    for w in scenarios:
        parts.append(_truthful_part(sample, rules, sample.scenarios[w], len(parts)))
        size += len(parts[-1]["site"])
        expect(2 * size)
    table = _joined(parts)
    thresholds = Thresholds(table.pop("needed"), table.pop("enough"))
    return Applications(**table), thresholds


def _truthful_part(sample: Sample, rules: Rules, scenario: Scenario, index: int) -> dict[str, Any]:
    matching, schools = scenario.matching, len(rules.low)
    school, slot = matching.entries["school"], matching.entries["slot"]
    places, levels = [], []
    for units in (rules.high, rules.low):
        match_plan(scenario, sample.builder.chances, rules.seats(units))
        places.append(matching.students["at"].astype(np.int64))
        stride = np.array(rules.seats_per_unit, np.int64)
        start, curves = cutoff_curves(
            matching, rules.seats(rules.low), stride, rules.high - rules.low
        )
        # Cutoffs rise along a curve and from school to school, so one search serves all.
        cleared = np.searchsorted(curves["first_rejected"], slot, "right")
        levels.append(rules.low[school] + cleared - start[school])
    match_plan(scenario, sample.builder.chances, rules.seats(sample.units))

    (best, worst), (needed, enough) = places, levels
    first, end = matching.students["first"], matching.students["end"]
    owner, entry = ranges(best, np.minimum(worst + 1, end))
    possible = needed[entry] <= rules.high[school[entry]]
    owner, entry = owner[possible], entry[possible]
    contested = entry < worst[owner]
    moves = np.bincount(owner[contested], minlength=len(first)) > 0
    entry, contested, owner = (x[moves[owner]] for x in (entry, contested, owner))
    students = _students(scenario)
    cost = np.where(worst == end, students["penalty"], students["per_rank"] * (worst - first + 1))
    settled = np.bincount(school[worst[~moves & (worst < end)]], minlength=schools)
    return {name: values[moves] for name, values in students.items()} | {
        "constant": cost[~moves].sum(keepdims=True),
        "seats": matching.schools["capacity"] - settled,
        "count": np.bincount(owner, minlength=len(first))[moves],
        "may_lose": (worst == end)[moves],
        "site": index * schools + school[entry].astype(np.int64),
        "slot": slot[entry],
        "rank": entry - first[owner] + 1,
        "cost": students["per_rank"][owner] * (entry - first[owner] + 1),
        "contested": contested,
        "needed": needed[entry],
        "enough": enough[entry],
    }


def strategic_applications(model: Model, sample: Sample) -> Applications:
    """Keep every candidate: where lists change with the plan, no two matchings enclose the rest."""
    model.expect(10 * sum(len(each.choices.candidates) for each in sample.scenarios))
    parts = []
    for index, scenario in enumerate(sample.scenarios):
        tastes, candidates = scenario.choices.tastes, scenario.choices.candidates
        students, count = _students(scenario), tastes["end"] - tastes["first"]
        owner, position = ranges(np.zeros_like(count), count)
        rank = np.maximum(1, position + 1 - (count - students["length"])[owner])
        capacity = scenario.matching.schools["capacity"]
        parts.append(
            students
            | {
                "constant": np.zeros(1),
                "seats": capacity,
                "count": count,
                "may_lose": np.ones(len(count), bool),
                "site": index * len(capacity) + candidates["school"].astype(np.int64),
                "slot": candidates["slot"],
                "rank": rank,
                "cost": students["per_rank"][owner] * rank,
                "contested": np.ones(len(candidates), bool),
            }
        )
    return Applications(**_joined(parts))


def _students(scenario: Scenario) -> dict[str, Any]:
    matching = scenario.matching
    length = matching.students["end"] - matching.students["first"]
    return {
        "per_rank": matching.weights[matching.students["group"]],
        "length": length,
        "penalty": matching.weights[matching.students["group"]]
        * np.maximum(length + 1.0, matching.ledger["unassigned_cost"][0]),
    }


def _joined(parts: list[dict[str, Any]]) -> dict[str, Any]:
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return table | {"constant": float(table["constant"].sum())}
