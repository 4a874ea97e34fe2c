"""The sources of scenarios.

Scenario w of a stream has a generator of its own, so it is the same however many are drawn.
"""

from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.demand.cohorts import Cohorts
from solver.demand.utilities import mean_utility, noisy, utility_of_ranks
from solver.model.market import RandomUtility, RankedLists, SuppliedScenarios
from solver.model.problem import Problem, Sampling
from solver.runtime.arrays import Floats, Ints, frozen


class Stream(IntEnum):
    TRAINING = 0
    EVALUATION = 1  # resamples of the lists
    AVERAGE = 2
    BOOTSTRAP = 3
    SEARCH = 4
    FORECAST = 5  # next year, if the lists are one year's sample of the population
    POPULATION = 6  # next year, if the lists are the population itself
    STEADY = 7  # the lists as given, changed by growth and drift alone
    REHEARSAL = 8


class Draw(NamedTuple):
    origin: Ints  # the market's student behind each student of the scenario
    ticket: Ints  # whose lottery number each of them holds
    utility: Floats  # per option of the market
    salt: int  # fixes the lottery; the next number fixes the order of equal utilities
    as_given: bool  # whether the market's own lottery numbers come before that lottery


def generator(sampling: Sampling, stream: Stream, *index: int) -> np.random.Generator:
    key = (stream, *index, sampling.rehearsal) if sampling.rehearsal else (stream, *index)
    return np.random.default_rng(np.random.SeedSequence(sampling.seed, spawn_key=key))


class Source:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._market, self._sampling = problem, problem.market, problem.sampling
        self._everyone = frozen(np.arange(self._market.students), np.int32)

    @cached_property
    def cohorts(self) -> Cohorts:
        return Cohorts(self._market, self._sampling, generator(self._sampling, Stream.REHEARSAL))

    def training(self, w: int) -> Draw:
        sampling = self._sampling
        if sampling.training == "average":
            return self.average()
        rng = generator(sampling, Stream.TRAINING, sampling.replication, w)
        return self._sampled(rng, Stream.TRAINING, sampling.replication * sampling.scenarios + w)

    def average(self) -> Draw:
        rng, origin = generator(self._sampling, Stream.AVERAGE), self._everyone
        if isinstance(self._market.demand, RankedLists):
            origin = self.cohorts.as_given()
        return _draw(rng, origin, np.arange(len(origin)), self._mean_utility, as_given=True)

    def scenario(self, stream: Stream, w: int) -> Draw:
        if stream == Stream.TRAINING:
            return self.training(w)
        if stream == Stream.AVERAGE:
            return self.average()
        index = (self._sampling.replication, w) if stream == Stream.POPULATION else (w,)
        return self._sampled(generator(self._sampling, stream, *index), stream, table=-1 - w)

    def resample(self, r: int) -> Draw:
        """Return students drawn with replacement, on their mean utilities.

        Copies share their student's lottery number, so nobody loses a tie against themselves.
        """
        rng, count = generator(self._sampling, Stream.BOOTSTRAP, r), self._market.students
        origin = np.sort(rng.integers(count, size=count, dtype=np.int32))
        return _draw(rng, origin, origin, self._mean_utility)

    def _sampled(self, rng: np.random.Generator, stream: Stream, table: int) -> Draw:
        match self._market.demand:
            case RankedLists():
                origin = self._students(rng, stream)
                draw = _draw(rng, origin, np.arange(len(origin)), self._mean_utility)
                if not self._problem.strategic:
                    return draw
                # Drawn last, so that every behavior meets the same students and lottery.
                utility = utility_of_ranks(self._market, rng)
                return draw._replace(utility=frozen(utility, float))
            case SuppliedScenarios(utilities):
                return _draw(rng, self._everyone, self._everyone, utilities[table])
            case RandomUtility() as demand:
                return _draw(rng, self._everyone, self._everyone, noisy(rng, demand))

    def _students(self, rng: np.random.Generator, stream: Stream) -> Ints:
        if stream == Stream.STEADY:
            return self.cohorts.steady(rng)
        weighted = stream == Stream.FORECAST or (
            stream == Stream.TRAINING and self._sampling.resampling == "weighted"
        )
        return self.cohorts.sampled(rng, weighted, drifts=stream != Stream.EVALUATION)

    @cached_property
    def _mean_utility(self) -> Floats:
        return mean_utility(self._market, self._sampling.scenarios)


def _draw(
    rng: np.random.Generator, origin: Ints, ticket: Ints, utility: Floats, as_given: bool = False
) -> Draw:
    students = frozen(origin, np.int32), frozen(ticket, np.int32)
    return Draw(*students, frozen(utility, float), int(rng.integers(2**62)), as_given)
