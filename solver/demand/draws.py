"""The three sources of scenarios.

Scenario w of a stream has a generator of its own, so it is the same however many are drawn.
"""

from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.market import Market, RandomUtility, RankedLists, SuppliedScenarios
from solver.model.problem import Sampling
from solver.runtime.arrays import Floats, Ints, frozen, rows_of


class Stream(IntEnum):
    TRAINING = 0
    EVALUATION = 1
    AVERAGE = 2
    BOOTSTRAP = 3
    SEARCH = 4


class Draw(NamedTuple):
    origin: Ints  # the market's student behind each student of the scenario
    ticket: Ints  # whose lottery number each of them holds
    utility: Floats  # per option of the market
    salt: int  # fixes the lottery; the next number fixes the order of equal utilities


def generator(sampling: Sampling, stream: Stream, *index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(sampling.seed, spawn_key=(stream, *index)))


def population(market: Market, sampling: Sampling) -> int:
    """Return the number of students in a sampled scenario."""
    return max(1, round(market.students * (1 + sampling.growth)))


class Source:
    def __init__(self, market: Market, sampling: Sampling) -> None:
        self._market, self._sampling = market, sampling
        self._everyone = frozen(np.arange(market.students), np.int32)

    def training(self, w: int) -> Draw:
        sampling = self._sampling
        if sampling.training == "average":
            rng = generator(sampling, Stream.AVERAGE)
            return _draw(rng, self._everyone, self._everyone, self._mean_utility)
        rng = generator(sampling, Stream.TRAINING, sampling.replication, w)
        return self._sampled(rng, table=sampling.replication * sampling.scenarios + w)

    def evaluation(self, w: int) -> Draw:
        return self._sampled(generator(self._sampling, Stream.EVALUATION, w), table=-1 - w)

    def resample(self, r: int) -> Draw:
        """Return students drawn with replacement, on their mean utilities.

        Copies share their student's lottery number, so nobody loses a tie against themselves.
        """
        rng = generator(self._sampling, Stream.BOOTSTRAP, r)
        origin = self._with_replacement(rng, self._market.students)
        return _draw(rng, origin, origin, self._mean_utility)

    def _sampled(self, rng: np.random.Generator, table: int) -> Draw:
        match self._market.demand:
            case RankedLists():
                origin = self._with_replacement(rng, population(self._market, self._sampling))
                return _draw(rng, origin, np.arange(len(origin)), self._mean_utility)
            case SuppliedScenarios(utilities):
                return _draw(rng, self._everyone, self._everyone, utilities[table])
            case RandomUtility() as demand:
                return _draw(rng, self._everyone, self._everyone, _noisy(rng, demand))

    def _with_replacement(self, rng: np.random.Generator, count: int) -> Ints:
        return np.sort(rng.integers(self._market.students, size=count, dtype=np.int32))

    @cached_property
    def _mean_utility(self) -> Floats:
        market = self._market
        match market.demand:
            case RankedLists():
                below = market.start[1:][rows_of(market.start)] - np.arange(len(market.school))
                return below.astype(np.float64)
            case SuppliedScenarios(utilities):
                return np.asarray(utilities[: self._sampling.scenarios].mean(axis=0))
            case RandomUtility(mean, noise, scale):
                return mean + (np.euler_gamma * scale if noise == "gumbel" else 0.0)


def _noisy(rng: np.random.Generator, demand: RandomUtility) -> Floats:
    if demand.noise == "normal":
        utility = rng.standard_normal(len(demand.mean))
        utility *= demand.scale
    else:  # minus the log of an exponential is Gumbel, at a third of the time of rng.gumbel
        utility = rng.standard_exponential(len(demand.mean))
        np.log(utility, out=utility)
        utility *= -demand.scale
    utility += demand.mean
    return utility


def _draw(rng: np.random.Generator, origin: Ints, ticket: Ints, utility: Floats) -> Draw:
    salt = int(rng.integers(2**62))
    return Draw(frozen(origin, np.int32), frozen(ticket, np.int32), frozen(utility, float), salt)
