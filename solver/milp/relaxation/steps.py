"""The steps of the primal-dual hybrid gradient method, for min c · v with A v <= b.

The variables form chains, each within [0, 1] and never rising, and a projection keeps them so. Each
step is reflected and then pulled towards an anchor (Halpern's iteration), and the anchor moves at
the end of an epoch. Anchors are always projected points, so their prices are never negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step

Singles = NDArray[np.float32]

_POOL = np.dtype([("total", "f8"), ("weight", "f8"), ("end", "i8")])


class Iterate(NamedTuple):
    """Variables, or the prices of rows. Single precision can weaken a bound, but not falsify it."""

    value: Singles
    anchor: Singles
    weight: Singles  # at least Σ |A| over its column or row, so that steps converge

    @classmethod
    def of(cls, value: Floats | float, weight: Floats | Ints) -> "Iterate":
        start = np.full(len(weight), value, np.float32)
        return cls(start, start.copy(), np.maximum(weight, 1).astype(np.float32))


class Pace(NamedTuple):
    balance: float  # the scale of the prices over that of the variables
    pull: float  # towards the anchor; 0 ends the epoch


@step
def _project(chains: Ints, point: Floats, weight: Singles, pools: Records) -> None:
    """Move to the nearest point whose chains never rise, by pooling adjacent violators."""
    for chain in range(len(chains) - 1):
        first, end, count = chains[chain], chains[chain + 1], 0
        if end - first < 2:
            continue
        for j in range(first, end):
            total, pooled = point[j] * weight[j], np.float64(weight[j])
            while count and pools[count - 1].total * pooled < total * pools[count - 1].weight:
                count -= 1
                total, pooled = total + pools[count].total, pooled + pools[count].weight
            pools[count].total, pools[count].weight, pools[count].end = total, pooled, j + 1
            count += 1
        for k in range(count):
            mean = pools[k].total / pools[k].weight
            for j in range(first, pools[k].end):
                point[j] = mean
            first = pools[k].end


@step
def _advance(iterate: Iterate, point: Floats, most: float, pull: float) -> float:
    """Clip the point and reflect it in place. At an epoch's end, return how far the anchor went."""
    value, anchor, weight = iterate
    moved = 0.0
    if pull > 0:
        for j in range(len(value)):
            point[j] = 2 * min(max(point[j], 0.0), most) - value[j]
            value[j] = point[j] + pull * (anchor[j] - point[j])
    else:
        for j in range(len(value)):
            reached = min(max(point[j], 0.0), most)
            moved += weight[j] * (reached - anchor[j]) ** 2
            point[j] = 2 * reached - value[j]
            value[j] = anchor[j] = reached
    return moved


@kernel
def descend(variables: Iterate, chains: Ints, costs: Floats, pace: Pace) -> float:
    """Step against the reduced `costs`, which then hold the point at which to test the rows."""
    for j in range(len(costs)):
        costs[j] = variables.value[j] - costs[j] / (variables.weight[j] * pace.balance)
    _project(chains, costs, variables.weight, np.empty(len(costs), _POOL))
    return _advance(variables, costs, 1.0, pace.pull)


@kernel
def ascend(prices: Iterate, excess: Floats, pace: Pace) -> float:
    """Raise each row's price by its `excess`, A v − b, which is overwritten."""
    for i in range(len(excess)):
        excess[i] = prices.value[i] + excess[i] * pace.balance / prices.weight[i]
    return _advance(prices, excess, np.inf, pace.pull)


@kernel
def least_costs(chains: Ints, costs: Floats) -> Floats:
    """Return each chain's least cost. Its corners are some ones followed by zeros."""
    least = np.zeros(len(chains) - 1)
    for chain in range(len(least)):
        total = 0.0
        for j in range(chains[chain], chains[chain + 1]):
            total += costs[j]
            least[chain] = min(least[chain], total)
    return least
