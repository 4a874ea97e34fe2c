"""Which of the ranked lists a simulated year holds, and how often."""

from functools import cached_property

import numpy as np

from solver.model.market import Market
from solver.model.problem import Sampling
from solver.runtime.arrays import Floats, Ints
from solver.runtime.compiled import kernel


class Cohorts:
    """Each method returns the market's student behind each student of a year, in rising order."""

    def __init__(self, market: Market, sampling: Sampling, rng: np.random.Generator) -> None:
        """`rng` draws a rehearsal's year, which then stands in for the lists."""
        self._market, self._drift, count = market, sampling.drift, market.students
        self._copies: Floats = np.ones(count)
        if sampling.rehearsal:
            self._copies = np.bincount(rng.integers(count, size=count), minlength=count).astype(
                float
            )
        growth = sampling.growth
        self._alike = not sampling.rehearsal and not isinstance(growth, np.ndarray)
        if isinstance(growth, np.ndarray):
            growth = growth[market.segments.areas_of(np.arange(count), market.first_choice)]
        self._growth = 1 + growth
        self.expected: Floats = self._copies * self._growth  # copies of each student in a year
        total = count * self._growth if self._alike else self.expected.sum()
        self.size = max(1, round(float(total)))

    def sampled(self, rng: np.random.Generator, weighted: bool, drifts: bool) -> Ints:
        """Draw with replacement. Exponential weights first add the noise of the observed year."""
        if self._alike and not weighted and not (drifts and self._drift):
            return np.sort(rng.integers(self._market.students, size=self.size, dtype=np.int32))
        weight = rng.standard_gamma(self._copies) * self._growth if weighted else self.expected
        if drifts:
            weight = weight * self._pull(rng)
        points = np.cumsum(rng.standard_exponential(self.size + 1))  # in effect, sorted uniforms
        return _students_at(np.cumsum(weight), points[:-1] / points[-1])

    def steady(self, rng: np.random.Generator) -> Ints:
        return self._evenly(self.expected * self._pull(rng), rng.random())

    def as_given(self) -> Ints:
        return self._evenly(self.expected, 0.5)

    def _pull(self, rng: np.random.Generator) -> Floats:
        """Return each student's weight by the drift of their first choice."""
        pull = np.exp(self._drift * rng.standard_normal(self._market.schools + 1))
        return np.asarray(pull[self._market.first_choice], np.float64)

    def _evenly(self, weight: Floats, offset: float) -> Ints:
        """Sample systematically: each school's first choices keep their weight, to one student."""
        points, order = (np.arange(self.size) + offset) / self.size, self._by_first_choice
        return np.sort(order[_students_at(np.cumsum(weight[order]), points)])

    @cached_property
    def _by_first_choice(self) -> Ints:
        return np.lexsort((self._market.segments.student_area, self._market.first_choice))


@kernel
def _students_at(cumulative: Floats, points: Floats) -> Ints:
    """Return the student at each of these rising shares of the total weight."""
    found, s = np.empty(len(points), np.int32), 0
    for i in range(len(points)):
        while s < len(cumulative) - 1 and cumulative[s] <= points[i] * cumulative[-1]:
            s += 1
        found[i] = s
    return found
