"""The market: schools, students, and the options that link them, as frozen ragged arrays.

Whoever builds a market has validated it and numbered schools and students by sorted id. Draws and
ties follow those numbers, so the order of the input rows changes nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from solver.runtime.arrays import Floats, Ints, frozen, rows_of, starts

ALWAYS = -(2**31)  # the extra seats from which an option's first chance holds
LEAST_CHANCE = 0.001

Lottery = Literal["single", "multiple"]
FillOrder = Literal["reserves_first", "open_first"]
Noise = Literal["gumbel", "normal"]


@dataclass(frozen=True)
class RankedLists:
    """A student's options stand in the order of their ranking."""


@dataclass(frozen=True)
class RandomUtility:
    mean: Floats  # per option
    noise: Noise
    scale: float


@dataclass(frozen=True)
class SuppliedScenarios:
    utilities: Floats  # scenarios × options


Demand = RankedLists | RandomUtility | SuppliedScenarios


class Chances(NamedTuple):
    """Each option's perceived chance, as a step function of its school's extra seats.

    Option o has the steps start[o]..start[o + 1] - 1. A step's value holds from `since` extra seats
    until the next step.
    """

    start: Ints
    since: Ints
    value: Floats

    @classmethod
    def of(cls, start: Ints, since: Ints, value: Floats) -> "Chances":
        return cls(frozen(start, np.int64), frozen(since, np.int32), frozen(value, np.float64))

    @classmethod
    def from_lists(cls, start: Ints, value: Floats) -> "Chances":
        """Compress lists of chances for 0, 1, 2, … extra seats."""
        rises = np.ones(len(value), bool)
        rises[1:] = value[1:] != value[:-1]
        rises[start[:-1]] = True
        kept = np.flatnonzero(rises)
        kept_start = np.searchsorted(kept, start)
        since = kept - start[rows_of(kept_start)]
        return cls.of(kept_start, np.where(since == 0, ALWAYS, since), value[kept])


@dataclass(frozen=True)
class Segments:
    """Who belongs where. A student or school with no group or area has the last number."""

    student_group: Ints
    student_area: Ints
    school_area: Ints
    groups: int
    areas: int

    @classmethod
    def none(cls, students: int, schools: int) -> "Segments":
        nobody = np.zeros(students, np.int32)
        return cls(nobody, nobody, np.zeros(schools, np.int32), 0, 0)

    def areas_of(self, students: Ints, favourite: Ints) -> Ints:
        """Return these students' own areas, or else those of their favourite schools (-1: none)."""
        own, chosen = (
            self.student_area[students],
            np.append(self.school_area, self.areas)[favourite],
        )
        return np.where(own < self.areas, own, chosen).astype(np.int32)


class Tags(NamedTuple):
    """Student s has the tags tag[start[s]:start[s + 1]]."""

    start: Ints
    tag: Ints


class Options(NamedTuple):
    """What kernels need of a market. Student s has the options start[s]..start[s + 1] - 1."""

    start: Ints
    school: Ints
    tier: Ints  # equal for equal priority at one school; rises with school, then worse priority
    first_tier: Ints  # per school, and then the number of tiers
    capacity: Ints
    group: Ints
    current: Ints  # per student, the option of their current school, or -1


@dataclass(frozen=True)
class Market:
    capacity: Ints
    start: Ints
    school: Ints
    priority: Floats  # per option; lower goes first
    demand: Demand
    segments: Segments
    chances: Chances | None = None
    lottery: Lottery = "single"
    lottery_number: Floats | None = None  # per option, as last drawn; lower goes first
    tags: Tags | None = None
    current_school: Ints | None = None  # per student, one of their options; -1 for a newcomer

    @property
    def students(self) -> int:
        return len(self.start) - 1

    @property
    def schools(self) -> int:
        return len(self.capacity)

    @cached_property
    def longest_list(self) -> int:
        return int(np.diff(self.start).max(initial=0))

    @cached_property
    def most_choices(self) -> int:
        """The longest list, not counting a current school."""
        secured = 0 if self.current_school is None else self.current_school >= 0
        return int((np.diff(self.start) - secured).max(initial=0))

    @cached_property
    def first_choice(self) -> Ints:
        """Per student of ranked lists, their first school, or -1."""
        listed = np.diff(self.start) > 0
        first = np.full(self.students, -1)
        first[listed] = self.school[self.start[:-1][listed]]
        return first

    def first_choices(self, weights: Floats | None = None) -> Floats:
        """Return, per school, how many put it first on their ranked lists."""
        return np.bincount(self.first_choice + 1, weights, self.schools + 1)[1:].astype(np.float64)

    @cached_property
    def options(self) -> Options:
        return self._options(self.priority)

    @cached_property
    def options_as_drawn(self) -> Options:
        """With last year's lottery as part of the priority."""
        if self.lottery_number is None:
            return self.options
        return self._options(self.lottery_number, self.priority)

    def _options(self, *keys: Floats) -> Options:
        """The last key counts most."""
        order = np.lexsort((*keys, self.school))
        opens = np.zeros(len(order), bool)
        opens[:1] = True
        for key in (*keys, self.school):
            opens[1:] |= np.diff(key[order]) != 0
        tier = np.empty(len(order), np.int32)
        tier[order] = np.cumsum(opens) - 1
        tiers = np.bincount(self.school[order[opens]], minlength=self.schools)
        current = np.full(self.students, -1)
        if self.current_school is not None:
            student = rows_of(self.start)
            secured = np.flatnonzero(self.school == self.current_school[student])
            current[student[secured]] = secured
        return Options(
            start=frozen(self.start, np.int64),
            school=frozen(self.school, np.int32),
            tier=frozen(tier, np.int32),
            first_tier=frozen(starts(tiers), np.int64),
            capacity=frozen(self.capacity, np.int64),
            group=frozen(self.segments.student_group, np.int32),
            current=frozen(current, np.int32),
        )
