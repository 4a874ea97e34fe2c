from dataclasses import replace

import numpy as np
import pytest

from solver.analysis.thumb import rules_of_thumb
from solver.methods.enumeration import count_plans
from solver.methods.search import first_plan, greedy
from solver.model.problem import Behavior, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import (
    METHODS,
    Annealing,
    Auto,
    Enumerate,
    LocalSearch,
    Search,
)
from solver.runtime.control import Control
from solver.scenarios.sample import Sample
from tests.support import oracle
from tests.support.markets import CONTROL, MODELS, random_problem, ranked, solved

AS_GIVEN = Sampling(training="average")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_methods_against_brute_force_under_all_rules(seed, model):
    problem, rules = random_problem(seed, model)
    optimum = None
    for method in (Enumerate(), Search(), LocalSearch(), Annealing(cooling=0.6)):
        solution, sample = solved(problem, rules, method)
        chances, best = sample.builder.chances, solution.best
        optimum = optimum or oracle.optimum(problem, rules, chances)
        units, remainder = np.divmod(best.extra_seats, rules.seats_per_unit)
        assert oracle.is_allowed(rules, units)
        assert not remainder.any()
        assert best.objective == pytest.approx(oracle.objective(problem, rules, units, chances))
        assert (solution.stop_reason == "optimal") == (method == Enumerate())
        if method in (Enumerate(), Search()):
            assert best.objective == pytest.approx(optimum)
    for seats in solution.rules_of_thumb.values():
        assert oracle.is_allowed(rules, seats // rules.seats_per_unit)


@pytest.mark.parametrize("model", MODELS)
def test_a_first_plan_made_on_fewer_scenarios_leaves_the_search_exact(model, monkeypatch):
    monkeypatch.setattr(first_plan, "_RATING_WORK", 1)
    monkeypatch.setattr(greedy, "_LOOKS", 1)
    problem, rules = random_problem(1, model, scenarios=9, plain=True)
    solution, sample = solved(problem, rules, Search())
    optimum = oracle.optimum(problem, rules, sample.builder.chances)
    assert solution.best.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(10))
def test_plans_are_counted(seed):
    rules = replace(random_problem(seed, "um")[1], area_budget=np.full(3, np.inf))
    assert count_plans(rules, 10**6) == len(oracle.all_plans(rules))


@pytest.mark.parametrize("name", METHODS)
def test_a_budget_larger_than_anyone_needs_buys_only_what_helps(name):
    market = ranked([[0, 1]] * 4 + [[2]], [1, 1, 3], np.arange(15).reshape(5, 3))
    solution, _ = solved(Problem(market, sampling=AS_GIVEN), Rules.plain(3, 1e6), METHODS[name]())
    assert (solution.best.extra_seats.tolist(), solution.best.objective) == ([3, 0, 0], 5)


@pytest.mark.parametrize("method", [Enumerate(), Search(), LocalSearch(), Annealing()])
def test_only_the_seats_that_pay_for_others_are_removed(method):
    market = ranked([[0]] * 3, [1, 9], np.arange(6).reshape(3, 2))
    rules = replace(Rules.plain(2, 0), low=np.array([0, -9]))
    solution, _ = solved(Problem(market, sampling=AS_GIVEN), rules, method)
    assert solution.best.extra_seats.tolist() == [2, -2]


def test_costs_add_up_as_decimals():
    market = ranked([[0]] * 5, [0], np.arange(5)[:, None])
    rules = replace(Rules.plain(1, 0.3), unit_cost=np.array([0.1]))
    solution, _ = solved(Problem(market, sampling=AS_GIVEN), rules, Auto())
    assert [str(cost) for cost in rules.costs(solution.best.extra_seats)] == ["0.3"]


def test_the_search_finds_a_long_run_behind_useless_seats():
    # The first ten seats at school 0 go to students who gain 1, the next ten to ones who gain 6.
    # Seats at school 1 gain 2 each, which traps moves of a single seat.
    lists = [[0]] * 10 + [[0, 2, 3, 4, 5, 6]] * 10 + [[1, 2]] * 20
    market = ranked(lists, [0] * 7, np.arange(40)[:, None].repeat(7, axis=1))
    rules = replace(Rules.plain(7, 20), high=np.array([20, 20, 0, 0, 0, 0, 0]))
    solution, _ = solved(Problem(market, sampling=AS_GIVEN), rules, Search())
    assert solution.best.extra_seats[:2].tolist() == [20, 0]


def test_rules_of_thumb_share_in_proportion():
    market = ranked([[0]] * 16 + [[1]] * 22 + [[2]] * 5, [10, 20, 30])
    rules = Rules.plain(3, 12)
    sample = Sample(Problem(market, sampling=AS_GIVEN), rules, CONTROL)
    plans = {name: units.tolist() for name, units in rules_of_thumb(sample, rules).items()}
    assert plans == {"capacity": [2, 4, 6], "excess_demand": [9, 3, 0]}
    assert rules_of_thumb(sample, Rules.plain(3, 12, 5))["excess_demand"].tolist() == [5, 5, 0]


@pytest.mark.parametrize("seed", range(20))
def test_a_rule_of_thumb_equals_dhondt_unit_by_unit(seed):
    problem, rules = random_problem(seed, "um", students=40)
    rules = replace(rules, budget=rules.budget + 9, high=rules.high + 4)
    capacity, units, one = problem.market.capacity, rules.starting_plan(), np.eye(4, dtype=int)
    while takers := [
        c for c in range(4) if capacity[c] and oracle.is_allowed(rules, units + one[c])
    ]:
        claims = capacity / ((np.maximum(units, 0) + 1) * rules.seats_per_unit)
        units += one[takers[claims[takers].argmax()]]
    found = rules_of_thumb(Sample(problem, rules, CONTROL), rules)["capacity"]
    assert found.tolist() == units.tolist()


@pytest.mark.parametrize("name", METHODS)
def test_the_clock_and_the_user_end_any_method_with_an_honest_plan(name):
    problem, _ = random_problem(1, "um", students=60, schools=8, plain=True)
    problem, rules = replace(problem, behavior=Behavior("um", 3)), Rules.plain(8, 10)
    late, _ = solved(problem, rules, METHODS[name](), time_limit=1e-9)
    stopped, _ = solved(problem, rules, METHODS[name](), Control(stop_requested=lambda: True))
    assert (late.stop_reason, stopped.stop_reason) == ("time_limit", "stopped_by_user")
    for best in (late.best, stopped.best):
        assert best.objective == pytest.approx(oracle.objective(problem, rules, best.extra_seats))
