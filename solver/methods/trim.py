"""Undo the changes that do not help, so that a plan spends or removes only what it must."""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import COARSE, NEAR, Moves, changed, measure
from solver.runtime.arrays import Ints


def trim(run: Run) -> None:
    sample = run.sample
    sample.move_to(run.best)
    while len(idle := _harmless(run, np.arange(len(run.best)), NEAR).school):
        for school in np.unique(idle)[:, None]:
            moves = _harmless(run, school, COARSE)
            if len(moves.size):
                run.try_plan(changed(sample.units, school, moves.size[-1:]))


def _harmless(run: Run, schools: Ints, sizes: Ints) -> Moves:
    """Return the allowed moves back towards no change that leave the objective no worse."""
    units = run.sample.units
    reach = np.minimum(run.rules.rest - units, run.rules.room(units))[schools]
    moves = measure(run, schools, reach, sizes)
    return moves.select(moves.change <= run.sample.tolerance)
