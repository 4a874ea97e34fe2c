"""The solver alone: a neighbouring plan, deferred acceptance, and how an evaluation scales."""

import multiprocessing
import os
import sys
import timeit
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from matching.games import HospitalResident

from benchmarks import paper
from benchmarks.service import timed
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.demand.draws import Stream
from solver.model.generate import generate
from solver.model.market import Chances, RandomUtility, RankedLists
from solver.model.problem import Behavior, Problem, Sampling
from solver.model.rules import Rules
from solver.runtime.control import NO_DEADLINE, Control
from solver.scenarios.sample import Sample
from solver.scenarios.walks import Trials
from solver.warm_up import warm_up
from worker.dispatcher import ALLOCATOR

CONTROL = Control()


def measure(options):
    warm_up(CONTROL)
    published = _published_market()
    for model, target in (("um", 1.5), ("ieum", 3), ("ceum", 3)):
        found = (
            _neighbours(model, market) for market in (published, replace(published, chances=None))
        )
        yield f"One neighbouring plan, {model}", "; own chances: ".join(found), f"{target} ms"
    yield "Deferred acceptance, 2,000 students", _beside_the_matching_package(), ""
    yield from _scaling()


def _published_market():
    arrays = paper.instance(schools=40, students=1000, seed=0)
    steps = np.arange(40_001) * arrays["chances"].shape[2]
    return replace(
        generate(1000, 40).market,
        capacity=arrays["capacity"],
        priority=-arrays["score"].ravel(),
        demand=RandomUtility(arrays["utility"].ravel(), "gumbel", paper.GUMBEL_SCALE),
        chances=Chances.from_lists(steps, arrays["chances"].ravel()),
    )


def _neighbours(model, market):
    """Time plans that move one of 30 seats: a batch as the search does, and a walk step by step."""
    rng, problem = np.random.default_rng(0), Problem(market, Behavior(model, 3))
    sample = Sample(problem, Rules.plain(40, 30), CONTROL)
    sample.move_to(rng.multinomial(30, np.full(40, 1 / 40)))
    moves = np.array([(a, b) for a in np.flatnonzero(sample.units) for b in range(40) if a != b])
    trials = Trials.of(moves, sample.units[moves] + [-1, 1])
    _, batched = timed(sample.changes, trials, NO_DEADLINE)

    def step():
        units = sample.units.copy()
        units[rng.choice(np.flatnonzero(units))] -= 1
        units[rng.integers(40)] += 1
        sample.move_to(units)

    alone = timeit.timeit(step, number=300) / 300
    return f"{1000 * batched / len(moves):.2f} ms in a batch, {1000 * alone:.2f} ms alone"


def _beside_the_matching_package():
    market = replace(generate(2000, 40, nearest=5).market, demand=RankedLists())
    lists = dict(enumerate(market.school.reshape(-1, 5).tolist()))
    order = np.argsort(market.priority)
    rankings = {c: (order[market.school[order] == c] // 5).tolist() for c in range(40)}
    sys.setrecursionlimit(10**6)  # it copies its players recursively
    with warnings.catch_warnings(action="ignore"):
        seats = dict(enumerate(market.capacity.tolist()))
        game = HospitalResident.create_from_dictionaries(lists, rankings, seats)
    held, theirs = timed(game.solve)
    placed = {student.name: school.name for school in held.keys() for student in held[school]}  # noqa: SIM118
    total_rank = sum([*own, None].index(placed.get(s)) + 1 for s, own in lists.items())

    sample = Sample(Problem(market, sampling=Sampling("average")), Rules.plain(40, 0), CONTROL)
    assert sample.baseline == total_rank
    ours = timeit.timeit(lambda: sample.restart(sample.units), number=200) / 200
    return f"{1000 * ours:.2f} ms; the matching package {1000 * theirs:,.0f} ms, same total rank"


def _scaling():
    os.environ.update(ALLOCATOR)  # as in a worker
    earlier = None
    for students in (5000, 50_000, 500_000):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, size = pool.apply(_evaluation, [students])
        found = f"{1000 * seconds:.1f} ms a scenario, {size / 1e6:.0f} MB"
        if earlier:
            found += f"; {seconds / earlier[0]:.1f} × and {size / earlier[1]:.1f} ×"
        yield f"Evaluation, {students:,} students", found, "15 × and 12 ×" if earlier else ""
        earlier = seconds, size


def _evaluation(students):
    """Return the seconds per scenario, and the most memory beyond that of the loaded kernels."""
    warm_up(CONTROL)
    loaded, count = _status("VmRSS"), 20_000_000 // students
    market = generate(students, students // 50, nearest=10).market
    problem = Problem(market, Behavior("um", 4))
    plan = (np.arange(market.schools) % 5 == 0) * 5
    assert market.options is not None  # built once for an instance, so not on the clock
    experiment = Experiment(
        problem, [Candidate(plan, True)], Extent.exactly(count), Stream.EVALUATION
    )
    _, seconds = timed(experiment.run, CONTROL)
    return seconds / count, _status("VmHWM") - loaded


def _status(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * int(next(line for line in lines if line.startswith(field)).split()[1])
