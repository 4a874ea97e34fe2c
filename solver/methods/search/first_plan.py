"""The greedy plan that a search starts from, made in a hurry where a careful one is too dear."""

from solver.methods.run import Run
from solver.methods.search.greedy import fill
from solver.methods.search.moves import long_sizes, measure
from solver.runtime.arrays import Ints

_RATING_WORK = 1.2e9  # of a hurried plan, for rating every school once
_FEWEST_SCENARIOS = 4
_PROBED_SCHOOLS = 16


def first_plan(run: Run, live: Ints, effort: float) -> None:
    count = _affordable_scenarios(run, live, _RATING_WORK * effort)
    if 2 * count >= len(run.sample.scenarios):
        fill(run, live)
        return
    with run.on_first_scenarios(count) as rough:
        fill(rough, live)


def _affordable_scenarios(run: Run, live: Ints, work: float) -> int:
    """Rate a few schools on two scenarios, and scale that work up."""
    sample = run.sample
    if len(sample.scenarios) <= _FEWEST_SCENARIOS:
        return _FEWEST_SCENARIOS
    probed, before = live[:: max(1, len(live) // _PROBED_SCHOOLS)], sample.work
    with run.on_first_scenarios(2) as two:
        measure(two, probed, run.rules.room(sample.units)[probed], long_sizes(run))
    per_scenario = (sample.work - before) * len(live) / len(probed) / 2
    return max(_FEWEST_SCENARIOS, int(work / per_scenario))
