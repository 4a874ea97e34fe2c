"""Rehearse a forecast where the truth is known.

Take the lists as the whole population, draw one year from them, and plan for that year alone. Then
set what the plan promises on that year beside what it does for the population.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.analysis.thumb import rules_of_thumb
from solver.demand.draws import Stream
from solver.model.problem import Objective, Problem
from solver.model.rules import Rules
from solver.model.strategy import Search, Strategy
from solver.runtime.arrays import Floats, Ints
from solver.runtime.control import Control, Interrupted
from solver.scenarios.sample import Sample
from solver.solve import solve

PLANNERS = "search", "capacity", "excess_demand"
_QUICK = Strategy(Search(effort=0.05), time_limit=float("inf"), explained=False)
_ALIKE = 1.3
_OPTIONS_IN_ALL = 1_000_000  # over the scenarios of one step; larger markets vary less


class Case(NamedTuple):
    """A question that a job asks of its market."""

    objective: Objective
    rules: Rules


def are_alike(budget: float, other: float) -> bool:
    """Whether rehearsals with one budget stand for the other too."""
    return budget / _ALIKE <= other <= budget * _ALIKE


def few_scenarios(problem: Problem, fewest: int, most: int) -> int:
    return int(np.clip(_OPTIONS_IN_ALL // max(len(problem.market.school), 1), fewest, most))


def quick_rivals(
    problem: Problem, budgets: Sequence[Rules], cases: Sequence[Case], control: Control
) -> tuple[Ints, Ints]:
    """Return the two rules of thumb for each of `budgets`, and a quick plan for each case.

    A quick plan is made on few scenarios, at a twentieth of the usual effort.
    """
    scenarios = min(problem.sampling.scenarios, few_scenarios(problem, 6, 24))
    problem = replace(problem, sampling=replace(problem.sampling, scenarios=scenarios))
    quiet = control.quietly()
    money = max(rules.budget for rules in (*budgets, *(case.rules for case in cases)))
    sample = Sample(problem, replace(budgets[0], budget=money), quiet, whole=False)
    thumbs = [[rules.seats(x) for x in rules_of_thumb(sample, rules).values()] for rules in budgets]
    searched = []
    for objective, rules in cases:
        sample.aim_at(objective)
        searched.append(solve(sample, rules, _QUICK, quiet).best.extra_seats)
    return np.array(thumbs), np.array(searched)


def rehearse(problem: Problem, cases: Sequence[Case], year: int, control: Control) -> Floats:
    """Return mean effects as (promised, real) × cases × PLANNERS × Effect. A stop interrupts it."""
    if control.stop_requested():
        raise Interrupted("stopped_by_user")
    seen = replace(problem, sampling=replace(problem.sampling, rehearsal=year))
    thumbs, searched = quick_rivals(seen, [case.rules for case in cases], cases, control)
    plans = [plan for own, rules in zip(searched, thumbs, strict=True) for plan in (own, *rules)]
    # Each rehearsal meets other years of the population, so that their noise averages out too.
    population = replace(problem, sampling=replace(problem.sampling, replication=year))
    extent, found = Extent.exactly(few_scenarios(problem, 8, 32)), []
    for whom, stream in ((seen, Stream.FORECAST), (population, Stream.POPULATION)):
        if control.stop_requested():
            raise Interrupted("stopped_by_user")
        experiment = Experiment(whom, [Candidate(plan) for plan in plans], extent, stream)
        years = experiment.run(Control(control.threads))
        found.append([years.effects(plan).mean(axis=0) for plan in plans])
    return np.reshape(found, (2, len(cases), len(PLANNERS), -1))
