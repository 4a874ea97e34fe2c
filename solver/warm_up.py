"""Compile every kernel, or load it from the cache, so that no job's clock pays for that."""

import numpy as np

from solver.analysis.evaluation import evaluate
from solver.model.generate import generate
from solver.model.problem import Behavior, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import Search, Strategy
from solver.runtime.control import Control
from solver.scenarios.sample import Sample
from solver.solve import solve


def warm_up(control: Control) -> None:
    """All behaviors and demands share their kernels, so two small jobs reach them."""
    sampling = Sampling(scenarios=2, evaluation_scenarios=2)
    problem = Problem(generate(12, 4).market, Behavior("ceum", 2), sampling=sampling)
    rules = Rules.plain(4, 2)
    solve(Sample(problem, rules, control), rules, Strategy(Search(0.01)), control)
    evaluate(problem, control, [np.ones(4, np.int64)])
    truthful = Problem(generate(40, 4).market, sampling=sampling)
    evaluate(truthful, control, [np.array([1, 0, 0, 0])])


if __name__ == "__main__":
    warm_up(Control())
