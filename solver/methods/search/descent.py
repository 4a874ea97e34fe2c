"""Descend by exchanges: units leave one school and go to another.

Every move is measured alone. Pairs are then tried in order of their summed effect, which is only a
guide, since two schools can share their applicants.
"""

import hashlib

import numpy as np

from solver.methods.run import Run
from solver.methods.search.moves import NEAR, Moves, changed, fits, measure
from solver.runtime.arrays import Floats, Ints, starts
from solver.scenarios.walks import Trials

_SHORTLIST = 150  # moves of each sign, per area or site, that are paired at all
_BATCH = 12


class OutOfWork(Exception):
    """The search has done all the work that it may."""


def _digest(units: Ints) -> bytes:
    changed = np.flatnonzero(units)
    return hashlib.sha256(changed.tobytes() + units[changed].tobytes()).digest()


class Descent:
    def __init__(self, run: Run, last_work: float) -> None:
        self._run, self.last_work = run, last_work
        self._settled: set[tuple[bytes, int, int]] = set()
        self.rating: Floats = np.zeros(len(run.best))  # last known best change per cost of adding

    def descend(self, schools: Ints, sizes: Ints, pairs: int) -> None:
        """Move among these schools until none of the `pairs` most promising exchanges helps."""
        sample = self._run.sample
        while (key := (_digest(sample.units), len(sizes), pairs)) not in self._settled:
            moves = self._measure(schools, sizes)
            improvements = 0
            while (moved := self._improve(moves, pairs)) is not None:
                moves = moves.replaced(moved, self._measure(moved, sizes))
                improvements += 1
            if not improvements:
                self._settled.add(key)

    def check_work(self) -> None:
        if self._run.sample.work > self.last_work:
            raise OutOfWork

    def _measure(self, schools: Ints, sizes: Ints) -> Moves:
        run, units = self._run, self._run.sample.units[schools]
        self.check_work()
        short = len(sizes) == len(NEAR)
        adds = measure(run, schools, run.rules.high[schools] - units, sizes, whole=not short)
        self.rating[schools] = np.inf
        np.minimum.at(self.rating, adds.school, adds.per_cost(run.rules))
        return adds.joined(measure(run, schools, run.rules.low[schools] - units, sizes))

    def _improve(self, moves: Moves, pairs: int) -> Ints | None:
        """Make one improving move or exchange, and return its schools."""
        run, sample = self._run, self._run.sample
        school, size = self._promising(moves, pairs)
        for first in range(0, len(school), _BATCH):
            part = np.arange(first, min(first + _BATCH, len(school)))
            part = part[np.lexsort((school[part, 1], size[part, 0], school[part, 0]))]
            nonzero = size[part] != 0
            moved = school[part][nonzero]
            levels = sample.units[moved] + size[part][nonzero]
            change = sample.changes(
                Trials(starts(nonzero.sum(axis=1)), moved, levels), run.deadline
            )
            for i in np.argsort(change, kind="stable")[: (change < -sample.tolerance).sum()]:
                before, best = sample.units, part[i]
                real = size[best] != 0
                if run.step_to(changed(before, school[best][real], size[best][real])):
                    return np.flatnonzero(sample.units != before)
        return None

    def _promising(self, moves: Moves, pairs: int) -> tuple[Ints, Ints]:
        """Return rows of two schools and two sizes. A single move has a second size of 0."""
        rules, sample = self._run.rules, self._run.sample
        helps = moves.change < -sample.tolerance
        single = np.flatnonzero(helps & (moves.size <= rules.room(sample.units)[moves.school]))
        firsts, seconds, effects = [single], [single], [moves.change[single]]
        adds, removals = np.flatnonzero(moves.size > 0), np.flatnonzero(moves.size < 0)
        groups = [(removals, adds)]
        for ceiling in rules.ceilings[:-1] if max(len(adds), len(removals)) > _SHORTLIST else []:
            group, blocked = ceiling.group[moves.school], ceiling.spare_units(sample.units)
            wanting = adds[helps[adds] & (moves.size[adds] > blocked[moves.school[adds]])]
            for full in np.intersect1d(group[wanting], group[removals]):
                groups.append((removals[group[removals] == full], adds[group[adds] == full]))
        per_cost = moves.per_cost(rules)
        for sides in groups:
            down, up = (g[np.argsort(per_cost[g], kind="stable")[:_SHORTLIST]] for g in sides)
            down, up = down[:, None], up[None, :]
            allowed = fits(
                rules,
                sample.units,
                *(moves.school[down], moves.size[down], moves.school[up], moves.size[up]),
            )
            row, column = np.nonzero(allowed & helps[up])
            firsts.append(down[row, 0])
            seconds.append(up[0, column])
            effects.append(moves.change[firsts[-1]] + moves.change[seconds[-1]])
        effect = np.concatenate(effects)
        best = np.argsort(effect, kind="stable")[:pairs]  # stable: the same on every processor
        chosen = np.column_stack([np.concatenate(firsts)[best], np.concatenate(seconds)[best]])
        size = moves.size[chosen]
        size[chosen[:, 0] == chosen[:, 1], 1] = 0
        return moves.school[chosen], size
