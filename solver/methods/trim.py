"""Undo the changes that do not help, so that a plan spends or removes only what it must."""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import COARSE, Moves, changed, measure


def trim(run: Run) -> None:
    run.sample.move_to(run.best)
    while len((moves := _harmless(run)).school):
        before = run.best
        _undo(run, moves)
        if run.best is before:
            return


def _harmless(run: Run) -> Moves:
    """Return each school's longest allowed move back towards no change that costs nothing."""
    reach = np.minimum(run.rules.rest - run.best, run.rules.room(run.best))
    schools = np.flatnonzero(reach)
    moves = measure(run, schools, reach[schools], COARSE)
    moves = moves.select(moves.change <= run.sample.tolerance)
    return moves.select(np.diff(moves.school, append=-1) != 0)


def _undo(run: Run, moves: Moves) -> None:
    """Make all these moves at once; or, where together they do harm, by halves."""
    run.deadline.check()
    plan, before = changed(run.best, moves.school, moves.size), run.best
    if run.rules.allows(plan):
        run.try_plan(plan)
        run.sample.move_to(run.best)
    if run.best is before and len(moves.school) > 1:
        fitting = np.flatnonzero(moves.size <= run.rules.room(run.best)[moves.school])
        for half in filter(len, np.array_split(fitting, 2)):
            _undo(run, moves.select(half))
