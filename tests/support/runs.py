"""A run with no method behind it, so that a bound has no good plan to lean on."""

import time

from solver.methods.run import Run
from solver.model.strategy import Strategy
from solver.scenarios.sample import Sample
from tests.support.markets import CONTROL


def new_run(problem, rules, **strategy):
    sample = Sample(problem, rules, CONTROL)
    return Run(sample, rules.tightened(), Strategy(**strategy), CONTROL, time.monotonic())
