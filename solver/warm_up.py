"""Compile every kernel, or load it from the cache, so that no job's clock pays for that."""

from dataclasses import replace

import numpy as np

from solver.analysis.average import match_average
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.demand.draws import Stream
from solver.milp.relaxation.epochs import relax
from solver.model.admissions import Admissions, Reserve
from solver.model.generate import generate
from solver.model.market import RankedLists
from solver.model.problem import Behavior, Objective, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import Search, Strategy
from solver.runtime.control import NO_DEADLINE, Control
from solver.scenarios.sample import Sample
from solver.solve import solve


def warm_up(control: Control) -> None:
    """All behaviors, demands and goals share their kernels, so one small job reaches them."""
    problem = Problem(
        replace(generate(12, 4).market, demand=RankedLists()),
        Behavior("ceum", 2),
        Objective(goal="places"),
        Sampling(scenarios=2, resampling="weighted"),
        Admissions(tag_count=1, reserves=(Reserve(0, None, seats=1),)),
    )
    rules, none = replace(Rules.plain(4, 2), min_use=np.full(4, 0.1)), np.zeros(4, np.int64)
    solve(Sample(problem, rules, control), rules, Strategy(Search(0.01)), control)
    plans = [Candidate(none + 1, detailed=True, probes=none)]
    Experiment(problem, plans, Extent.exactly(1), Stream.FORECAST).run(control)
    match_average(problem, none, control)
    truthful = Sample(replace(problem, behavior=Behavior()), rules, control)
    next(relax(truthful, rules.tightened(), range(2), NO_DEADLINE, control.threads))


if __name__ == "__main__":
    warm_up(Control())
