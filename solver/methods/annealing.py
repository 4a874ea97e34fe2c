"""The paper's simulated annealing over additions, transfers and swaps."""

import math

import numpy as np

from solver.methods.run import Run
from solver.model.strategy import Annealing
from solver.runtime.arrays import Ints

_DRAWS_PER_NEIGHBOUR = 200


def anneal(run: Run, settings: Annealing) -> None:
    sample, temperature = run.sample, settings.initial_temperature
    span = math.log(settings.final_temperature / temperature * settings.cooling)
    sample.move_to(run.best)
    while temperature >= settings.final_temperature:
        for _ in range(settings.iterations_per_temperature):
            run.deadline.check()
            current, value = sample.units, sample.value
            neighbour = _random_neighbour(run, current)
            if neighbour is None:  # the rules allow few or none from here
                break
            rise = run.try_plan(neighbour) - value
            if rise > 0 and run.rng.random() > math.exp(-rise / temperature):
                sample.move_to(current)
        temperature *= settings.cooling
        run.report(math.log(temperature / settings.initial_temperature) / span)


def _random_neighbour(run: Run, units: Ints) -> Ints | None:
    """Draw a kind of move and its schools until the rules allow one."""
    rules = run.rules
    takers, givers = np.flatnonzero(rules.high > rules.low), np.flatnonzero(units > rules.low)
    if len(takers) == 0:
        return None
    # The paper never gives money back, since there a seat has no price.
    kinds = 4 if run.sample.problem.objective.cost_weight else 3
    for kind, a, b in run.rng.random((_DRAWS_PER_NEIGHBOUR, 3)):
        plan, taker = units.copy(), takers[int(b * len(takers))]
        move = ("add", "transfer", "swap", "remove")[int(kind * kinds)]
        if move == "add" or len(givers) == 0:
            plan[taker] += 1
        else:
            giver = givers[int(a * len(givers))]
            if move == "swap":
                plan[giver], plan[taker] = units[taker], units[giver]
            else:
                plan[giver] -= 1
                plan[taker] += move == "transfer"
        if rules.allows(plan) and (plan != units).any():
            return plan
    return None
