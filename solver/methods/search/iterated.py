"""Build a plan greedily, descend, then kick it and descend again until that stops paying.

The search ends on work counted by the kernels, never on a clock, so it takes the same steps on
every machine.
"""

import numpy as np

from solver.methods.run import Run
from solver.methods.search.bundles import exchange_bundles
from solver.methods.search.descent import Descent, OutOfWork
from solver.methods.search.first_plan import contenders, first_plan
from solver.methods.search.greedy import fill, shed
from solver.methods.search.moves import NEAR, changed, long_sizes
from solver.model.strategy import Search
from solver.runtime.arrays import Ints
from solver.runtime.notice import Notice

_DESCENT_WORK = 4.0e9  # for the first descent; large markets end within it
_TOTAL_WORK = 1.3e9  # after which no further kick starts
_PATIENCE = 20  # kicks without a better plan, for truthful students in a hundred scenarios
_LARGE, _SLOWER = 200_000, 40  # applications in a scenario; by how much
_STILL_IMPROVING = 0.005  # of the gain, found in the last quarter of the work
_NOISE = 0.002  # of the gain
_RIVALS = 12  # schools without new seats that a quick descent looks at


def search(run: Run, settings: Search) -> None:
    sample, started = run.sample, run.sample.work
    if len(live := contenders(run)):
        first_plan(run, live, settings.effort)
    if len(live := np.union1d(live, np.flatnonzero(run.best != run.rules.low))) == 0:
        return
    sample.move_to(run.best)
    # Work is slower where the scenarios lie far outside the cache, and there it also buys least.
    effort = settings.effort / (_SLOWER if len(sample.scenarios[0].matching.owner) > _LARGE else 1)
    descent = Descent(run, last_work=sample.work + _DESCENT_WORK * effort)
    try:
        descent.descend(live, NEAR, pairs=48)
        _exchange_bundles(run, descent, live)
        descent.last_work = started + _TOTAL_WORK * effort
        _descend_fully(run, descent, live)
        # Strategic lists and few scenarios both make a rougher landscape.
        roughness = max(2 if sample.problem.strategic else 1, (100 / len(sample.scenarios)) ** 0.55)
        patience = settings.effort * _PATIENCE * roughness
        failures = 0
        while failures < patience:
            failures = 0 if _kick_helps(run, descent, live) else failures + 1
            spent = (sample.work - started) / (descent.last_work - started)
            run.report(max(spent, failures / patience))
    except OutOfWork:
        _warn_if_still_improving(run, started)


def _descend_fully(run: Run, descent: Descent, live: Ints) -> None:
    descent.descend(live, long_sizes(run), pairs=96)
    _exchange_bundles(run, descent, live)


def _exchange_bundles(run: Run, descent: Descent, live: Ints) -> None:
    while exchange_bundles(run, descent, live):
        descent.descend(live, NEAR, pairs=48)


def _warn_if_still_improving(run: Run, started: int) -> None:
    lately = run.sample.work - (run.sample.work - started) / 4
    earlier = min(value for work, value in run.history if work <= lately)
    gain = run.sample.baseline - run.best_value
    if earlier - run.best_value > _STILL_IMPROVING * abs(gain):
        text = (
            "The search ran out of work while its plan was still improving. The method 'search'"
            " with a higher 'effort', such as 4, may find a better one."
        )
        run.warnings.append(Notice("search_unfinished", text))


def _kick_helps(run: Run, descent: Descent, live: Ints) -> bool:
    record = run.best_value
    run.sample.move_to(run.best)
    kick = _empty_and_refill if run.rng.random() < 0.5 else _force_a_long_run
    if kick(run, descent, live):
        descent.descend(_focus(run, descent, live), NEAR, pairs=24)
    if run.best_value >= record - run.sample.tolerance - _noise(run):
        return False
    run.sample.move_to(run.best)
    _descend_fully(run, descent, live)
    return True


def _noise(run: Run) -> float:
    """Return an improvement that is too small to search on for.

    Weighted years are so noisy that next year is no better for it. And where rank only breaks ties,
    there is always some such improvement left.
    """
    problem = run.sample.problem
    weighted = problem.sampling.resampling == "weighted" and problem.training_scenarios > 1
    if weighted or problem.objective.goal in ("places", "first_choices"):
        return _NOISE * abs(run.sample.baseline - run.best_value)
    return 0.0


def _focus(run: Run, descent: Descent, live: Ints) -> Ints:
    """Return the schools that this plan or the best one changes, and their strongest rivals."""
    rest = run.rules.rest[live]
    used = (run.sample.units[live] != rest) | (run.best[live] != rest) | (run.rules.low[live] < 0)
    others = live[~used]
    rivals = others[np.argsort(descent.rating[others], kind="stable")[:_RIVALS]]
    return np.sort(np.concatenate([live[used], rivals]))


def _empty_and_refill(run: Run, descent: Descent, live: Ints) -> bool:
    """Take the seats of a few schools, and give the money to others."""
    units = run.sample.units
    floor = np.where(units > run.rules.rest, run.rules.rest, run.rules.low)
    givers = np.flatnonzero(units > floor)
    if len(givers) == 0:
        return False
    emptied = run.rng.permutation(givers)[: run.rng.integers(1, 4)]
    run.sample.move_to(changed(units, emptied, (floor - units)[emptied]))
    run.sample.drop_underused()
    fill(run, np.setdiff1d(live, emptied), descent.rating)
    return True


def _force_a_long_run(run: Run, descent: Descent, live: Ints) -> bool:
    """Give one school many units, and take the money where it is missed least."""
    units, rng = run.sample.units, run.rng
    takers = _focus(run, descent, live) if rng.random() < 0.7 else live
    takers = takers[units[takers] < run.rules.high[takers]]
    if len(takers) == 0:
        return False
    school = rng.choice(takers)
    size = round((run.rules.high[school] - units[school]) ** np.sqrt(rng.random()))
    run.sample.move_to(changed(units, np.array(school), np.array(size)))
    if not shed(run, live, spared=school):
        return False
    run.offer(run.sample.units, run.sample.value)
    return True
