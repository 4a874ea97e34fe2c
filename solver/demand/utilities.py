"""Each option's utility, in one scenario and on average."""

import numpy as np

from solver.model.market import Market, RandomUtility, RankedLists, SuppliedScenarios
from solver.runtime.arrays import Floats, Ints
from solver.runtime.compiled import kernel


def mean_utility(market: Market, tables: int) -> Floats:
    """Of supplied tables, only the first few count, which are those of training."""
    match market.demand:
        case RankedLists():
            return _largest_first(market.options.start, np.ones(len(market.school)))
        case SuppliedScenarios(utilities):
            return np.asarray(utilities[:tables].mean(axis=0))
        case RandomUtility(mean, noise, scale):
            return mean + (np.euler_gamma * scale if noise == "gumbel" else 0.0)


def noisy(rng: np.random.Generator, demand: RandomUtility) -> Floats:
    if demand.noise == "normal":
        utility = rng.standard_normal(len(demand.mean))
        utility *= demand.scale
    else:  # minus the log of an exponential is Gumbel, at a third of the time of rng.gumbel
        utility = rng.standard_exponential(len(demand.mean))
        np.log(utility, out=utility)
        utility *= -demand.scale
    utility += demand.mean
    return utility


def utility_of_ranks(market: Market, rng: np.random.Generator) -> Floats:
    """Give a list of L schools L standard exponential draws, largest first."""
    return _largest_first(market.options.start, rng.standard_exponential(len(market.school)))


@kernel
def _largest_first(start: Ints, draws: Floats) -> Floats:
    """Sorted exponentials need no sort: the k-th largest lies an exponential / k above the next."""
    for s in range(len(start) - 1):
        below = 0.0
        for option in range(start[s + 1] - 1, start[s] - 1, -1):
            below += draws[option] / (option - start[s] + 1)
            draws[option] = below
    return draws
