"""The paper's greedy local search: the best of all additions and swaps, until none helps."""

from collections.abc import Iterator

import numpy as np

from solver.methods.run import Changes, Run
from solver.methods.search.moves import fits
from solver.model.rules import Rules
from solver.runtime.arrays import Ints


def local_search(run: Run) -> None:
    while True:
        value = run.sample.move_to(run.best)
        for _ in run.try_changes(_neighbours(run.rules, run.sample.units), batch_size=2048):
            run.report()
        if run.best_value >= value - run.sample.tolerance:
            return


def _neighbours(rules: Rules, units: Ints) -> Iterator[Changes]:
    everyone, level = np.arange(len(units)), units.tolist()
    for school in np.flatnonzero(rules.room(units)).tolist():
        yield ((school, level[school] + 1),)
    for a in np.flatnonzero(units).tolist():
        swaps = fits(rules, units, np.array(a), units - units[a], everyone, units[a] - units)
        once = (units != units[a]) & ((units == 0) | (everyone > a))
        for b in np.flatnonzero(swaps & once).tolist():
            yield (a, level[b]), (b, level[a])
    # The paper removes no seats. Where the rules allow it, a removal stands alone or pays for one.
    for a in np.flatnonzero((units > rules.low) & (rules.low < 0)).tolist():
        yield ((a, level[a] - 1),)
        funded = fits(rules, units, np.array(a), np.array(-1), everyone, np.array(1))
        for b in np.flatnonzero(funded).tolist():
            yield (a, level[a] - 1), (b, level[b] + 1)
