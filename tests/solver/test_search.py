"""The search on markets too large to enumerate, under uneven rules."""

from dataclasses import replace

import numpy as np
import pytest

from solver.methods.run import Run
from solver.methods.search import first_plan, greedy
from solver.methods.search.descent import Descent
from solver.methods.search.moves import NEAR
from solver.model.problem import Objective, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import Search, Strategy
from solver.scenarios.sample import Sample
from tests.support import oracle
from tests.support.markets import CONTROL, ranked, solved
from tests.support.towns import town_market

SCHOOLS = 40


def town(seed):
    return Problem(town_market(seed, 900, SCHOOLS), sampling=Sampling(scenarios=12))


def gain(problem, rules, effort=0.2):
    best = solved(problem, rules, Search(effort))[0].best
    assert oracle.is_allowed(rules, best.extra_seats // rules.seats_per_unit)
    return best.baseline_objective - best.objective


def uneven_rules(seed):
    """Some schools build classes, at their own prices. The others may give up single seats."""
    rng = np.random.default_rng(seed)
    builds = rng.random(SCHOOLS) < 0.4
    size = np.where(builds, rng.choice([8, 15], SCHOOLS), 1)
    return replace(
        Rules.plain(SCHOOLS, float(rng.choice([0, 10, 40]))),
        seats_per_unit=size,
        unit_cost=size * rng.choice([1, 1, 1.5], SCHOOLS),
        low=np.where(builds, 0, -3),
        high=np.where(builds, 2, rng.choice([0, 4], SCHOOLS)),
        area=np.arange(SCHOOLS) % 3,
        area_budget=np.array([rng.choice([5, 20]), rng.choice([0, np.inf]), np.inf]),
        site=np.arange(SCHOOLS) // 2,
        site_max_extra=np.full(SCHOOLS // 2, 16.0),
        min_use=np.where(builds, rng.choice([0.1, 0.7]), 0),
    )


@pytest.mark.parametrize("seed", range(4))
def test_loosening_a_rule_never_gives_a_clearly_worse_plan(seed):
    problem, rules = town(seed), uneven_rules(seed)
    units = solved(problem, rules, Search(0.2))[0].best.extra_seats // rules.seats_per_unit
    tighter = {
        "removals chosen": replace(
            rules, low=np.minimum(units, 0), high=np.where(units < 0, units, rules.high)
        ),
        "fewer removals": replace(rules, low=np.maximum(rules.low, -2)),
        "fewer classes": replace(rules, high=np.minimum(rules.high, 1)),
        "less for an area": replace(rules, area_budget=np.minimum(rules.area_budget, [0, 10, 10])),
        "less for a site": replace(rules, site_max_extra=rules.site_max_extra - 4),
        "fuller classes": replace(rules, min_use=np.where(rules.min_use > 0, 0.9, 0)),
    }
    free = gain(problem, rules)
    assert free > 0
    assert {name for name, each in tighter.items() if free < 0.97 * gain(problem, each)} == set()


@pytest.mark.parametrize("budget", [0, 0.5])
def test_a_start_with_no_money_for_a_unit_still_moves_seats(budget):
    assert gain(town(0), replace(Rules.plain(SCHOOLS, budget, 9), low=np.full(SCHOOLS, -2))) > 0


def test_a_single_move_is_charged_once():
    # The seat gains 1 and is charged 0.6. Charged twice, it would not pay.
    problem = Problem(
        ranked([[0]], [0]), objective=Objective(cost_weight=0.6), sampling=Sampling("average")
    )
    rules = Rules.plain(1, 1, 1)
    run = Run(Sample(problem, rules, CONTROL), rules, Strategy(time_limit=np.inf), CONTROL, 0)
    Descent(run, np.inf).descend(np.array([0]), NEAR, pairs=4)
    assert (run.best.tolist(), run.best_value) == ([1], pytest.approx(1.6))


def test_money_to_spare_builds_no_class_below_the_least_use():
    problem = replace(town(1), sampling=Sampling(scenarios=3))
    rules = replace(Rules.plain(SCHOOLS, 1e6, 4), seats_per_unit=np.full(SCHOOLS, 10))
    strict = replace(rules, min_use=np.full(SCHOOLS, 0.5))
    free, kept = (
        solved(problem, r, Search(0.1))[0].best.extra_seats // 10 for r in (rules, strict)
    )
    assert oracle.keeps_min_use(problem, strict, kept)
    assert not oracle.keeps_min_use(problem, strict, free)
    assert 0 < kept.sum() < free.sum()


def test_screening_and_wide_steps_lose_little(monkeypatch):
    problem, rules = town(2), Rules.plain(SCHOOLS, 30, 10)
    careful = gain(problem, rules)
    for module in (first_plan, greedy):
        monkeypatch.setattr(module, "MANY_SCHOOLS", 5)
    monkeypatch.setattr(greedy, "_SCHOOLS_PER_RUN", 4)
    assert gain(problem, rules) > 0.98 * careful


def test_a_search_that_runs_out_of_work_while_improving_says_so():
    def codes(effort):
        solution, _ = solved(town(3), Rules.plain(SCHOOLS, 60, 30), Search(effort))
        return [notice.code for notice in solution.warnings]

    assert (codes(1e-5), codes(1)) == (["search_unfinished"], [])
