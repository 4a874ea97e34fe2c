"""Markets for the solver's tests."""

from dataclasses import replace
from itertools import pairwise
from typing import get_args

import numpy as np

from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.demand.draws import Stream
from solver.model.admissions import Admissions, Reserve
from solver.model.market import (
    Chances,
    Market,
    RandomUtility,
    RankedLists,
    Segments,
    SuppliedScenarios,
    Tags,
)
from solver.model.problem import Behavior, Goal, Objective, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import Strategy
from solver.runtime.arrays import starts
from solver.runtime.control import Control
from solver.scenarios.sample import Sample
from solver.solve import solve

MODELS = ["um", "ieum", "ceum"]
CONTROL = Control()


def ranked(lists, capacity, priority=None, lottery="single"):
    """`priority[s][c]` is the priority of student s at school c."""
    pairs = [(s, c) for s, each in enumerate(lists) for c in each]
    return Market(
        capacity=np.array(capacity),
        start=starts([len(each) for each in lists]),
        school=np.array([c for _, c in pairs], int),
        priority=np.array([priority[s][c] if priority is not None else 0 for s, c in pairs], float),
        demand=RankedLists(),
        segments=Segments.none(len(lists), len(capacity)),
        lottery=lottery,
    )


def with_utilities(utilities, chances, capacity, priority=None):
    """One supplied scenario in which everyone has every school; `chances[s][c]` is a list."""
    market = ranked([range(len(capacity))] * len(utilities), capacity, priority)
    lists = [each for row in chances for each in row]
    return replace(
        market,
        demand=SuppliedScenarios(np.array(utilities, float).reshape(1, -1)),
        chances=Chances.from_lists(starts([len(x) for x in lists]), np.concatenate(lists) * 1.0),
    )


def random_problem(seed, model, students=9, schools=4, scenarios=2, plain=False):
    """Return a problem and rules with ties, short lists, empty schools and every setting."""
    rng = np.random.default_rng(seed)
    lengths = np.where(rng.random(students) < 0.7, schools, rng.integers(0, schools, students))
    lists = [rng.permutation(schools)[:length] for length in lengths]
    market = ranked(
        lists,
        rng.integers(0, 1 + max(2, 3 * students // (2 * schools)), schools),
        rng.integers(0, rng.choice([1, 3, 1000]), (students, schools)),
        rng.choice(["single", "multiple"]),
    )
    options = len(market.school)
    mean = rng.normal(2, 2, options) + rng.normal(0, 1, schools)[market.school]
    demands = [
        RandomUtility(mean, rng.choice(["gumbel", "normal"]), 1.5),
        SuppliedScenarios(mean + rng.normal(0, 2, (3 * scenarios + 30, options))),
        RankedLists(),
    ]
    chances = None
    if rng.random() < 0.6:
        values = np.sort(rng.uniform(-0.2, 1.2, (options, 3)).clip(0, 1), axis=1)
        chances = Chances.from_lists(np.arange(options + 1) * 3, values.ravel())
    people = (rng.integers(0, 3, count) for count in (students, students, schools))
    market = replace(
        market,
        demand=demands[rng.integers(3 if model == "um" else 2)],
        chances=chances,
        segments=Segments(*people, groups=2, areas=2),
    )
    sampling = Sampling(scenarios=scenarios, seed=seed)
    problem = Problem(market, Behavior(model, int(rng.integers(1, 4))), sampling=sampling)
    if plain:
        return problem, Rules.plain(schools, 3, 3)
    weights = rng.choice([0.5, 1, 3], 3)
    objective = Objective(rng.choice([0, 3, 6.5]), weights, rng.choice([0, 0, 0.3]))
    may_remove = model == "um" or chances is None
    return replace(problem, objective=objective), random_rules(rng, market, may_remove)


def with_goal_and_limits(problem, rules, seed):
    """Add a goal, limits by site, and a least use of new units."""
    rng, schools = np.random.default_rng([seed, 1]), problem.market.schools
    goal = get_args(Goal)[seed % 4]
    site = rng.integers(0, 3, schools)
    committed = np.bincount(site, rules.seats(rules.low), 3).clip(0)
    limits = committed + np.append(rng.choice([1, 2, 3], 2), np.inf)
    use = rng.choice([0, 0.1, 0.6, 1]) * np.ones(schools)
    return (
        replace(problem, objective=replace(problem.objective, goal=goal)),
        replace(rules, site=site, site_max_extra=limits, min_use=use),
    )


def with_admissions(problem, seed):
    """Add tags, reserves of every kind, secured places and last year's lottery."""
    rng, market = np.random.default_rng([seed, 2]), problem.market
    student, tag = np.nonzero(rng.random((market.students, 3)) < 0.35)
    reserves = [
        Reserve(
            t,
            c,
            *(
                (int(rng.integers(0, 3)), 0.0)
                if rng.random() < 0.5
                else (0, rng.choice([0.2, 0.5]))
            ),
            shared=rng.random() < 0.6,
        )
        for t in range(3)
        for c in (None, int(rng.integers(market.schools)))
        if rng.random() < 0.5
    ]
    admissions = Admissions(
        Tags(starts(np.bincount(student, minlength=market.students)), tag),
        3,
        tuple(reserves[i] for i in rng.permutation(len(reserves))),
        rng.choice(["reserves_first", "open_first"]),
    )
    current = [
        rng.choice(market.school[first:end]) if end > first and rng.random() < 0.3 else -1
        for first, end in pairwise(market.start)
    ]
    market = replace(
        market,
        current_school=np.array(current) if seed % 3 else None,
        lottery_number=rng.integers(0, 5, len(market.school)) * 1.0,
    )
    return replace(problem, market=market, admissions=admissions)


def evaluated(problem, plans, count, stream=Stream.EVALUATION, detailed=False):
    candidates = [Candidate(np.array(plan), detailed) for plan in plans]
    return Experiment(problem, candidates, Extent.exactly(count), stream).run(CONTROL)


def random_rules(rng, market, may_remove):
    while True:
        size = rng.choice([1, 1, 2], market.schools)
        low = rng.choice([-2 * may_remove, 0, 0, 0, 1], market.schools)
        low = np.maximum(low, -(market.capacity // size))
        rules = Rules(
            budget=float(rng.choice([0, 2, 3, 4.5])),
            seats_per_unit=size,
            unit_cost=rng.choice([0.7, 1, 1, 2], market.schools),
            low=low,
            high=np.maximum(low, rng.choice([0, 1, 2, 3], market.schools)),
            area=market.segments.school_area,
            area_budget=np.append(rng.choice([1, 2, np.inf], 2), np.inf),
            site=np.zeros(market.schools, np.int64),
            site_max_extra=np.array([np.inf]),
            min_use=np.zeros(market.schools),
        )
        if rules.allows(low):
            return rules


def solved(problem, rules, method, control=CONTROL, **strategy):
    """Return the solution, and the sample that it was found on."""
    sample = Sample(problem, rules, control)
    return solve(sample, rules, Strategy(method, **strategy), control), sample
