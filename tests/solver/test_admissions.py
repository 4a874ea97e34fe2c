"""Reserves, secured places, goals and limits together, against the rules written plainly."""

from dataclasses import replace

import numpy as np
import pytest

from solver.analysis.average import match_average
from solver.demand.draws import Source
from solver.model.admissions import Admissions, Reserve
from solver.model.market import RankedLists, Tags
from solver.model.problem import Problem
from solver.model.rules import Rules
from solver.model.strategy import Annealing, Enumerate, LocalSearch, Search
from solver.scenarios.chances import scenario_builder
from solver.scenarios.sample import Sample
from tests.support import oracle
from tests.support.markets import (
    CONTROL,
    MODELS,
    random_problem,
    ranked,
    solved,
    with_admissions,
    with_goal_and_limits,
)


def mixed(seed, model, **sizes):
    problem, rules = with_goal_and_limits(*random_problem(seed, model, **sizes), seed)
    if seed % 2:  # every behavior works on ranked lists, in weighted years with drift
        market = replace(problem.market, demand=RankedLists(), chances=None)
        sampling = replace(problem.sampling, resampling="weighted", drift=0.3)
        problem = replace(problem, market=market, sampling=sampling)
    return with_admissions(problem, seed) if seed % 5 else problem, rules


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(20))
def test_increments_and_fresh_matchings_equal_the_oracles(seed, model):
    problem, rules = mixed(seed, model, students=24, schools=5)
    rules = replace(rules, budget=99, high=rules.high + 2, site_max_extra=rules.site_max_extra + 99)
    rules = replace(rules, area_budget=rules.area_budget + 99)
    sample = Sample(problem, rules, CONTROL)
    for i, plan in enumerate(
        np.random.default_rng(seed).integers(rules.low, rules.high + 1, (9, 5))
    ):
        cost, rank = oracle.objective_and_rank(problem, rules, plan, sample.builder.chances)
        value = sample.restart(plan) if i % 4 == 3 else sample.move_to(plan)
        tie_break = 2**-20 * rank * (problem.objective.goal != "rank")
        assert (value, sample.goal_value()) == pytest.approx((cost + tie_break, cost), abs=1e-9)
        assert tie_break <= sample.most_tie_break()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_methods_find_the_best_plan_by_the_goal_and_then_by_rank(seed, model):
    problem, rules = mixed(seed, model)
    best = None
    for method in (Enumerate(), Search(), LocalSearch(), Annealing(cooling=0.5)):
        solution, sample = solved(problem, rules, method)
        chances, units = sample.builder.chances, solution.best.extra_seats // rules.seats_per_unit
        found = oracle.objective_and_rank(problem, rules, units, chances)
        assert oracle.is_allowed(rules, units)
        assert oracle.keeps_min_use(problem, rules, units, chances)
        assert solution.best.objective == pytest.approx(found[0], abs=1e-9)
        if method in (Enumerate(), Search()):
            best = best or oracle.best_objective_and_rank(problem, rules, chances)
            assert found[0] == pytest.approx(best[0])
            assert found[1] == pytest.approx(best[1]) or problem.objective.goal == "rank"
    for seats in solution.rules_of_thumb.values():
        assert oracle.is_allowed(rules, seats // rules.seats_per_unit)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(10))
def test_a_match_explains_each_refusal_by_the_last_student_admitted(seed, model):
    problem, extra = mixed(seed, model, students=20)[0], np.array([1, 0, 2, 0])
    found, draw = match_average(problem, extra, CONTROL), Source(problem).average()
    chances = scenario_builder(problem, extra, extra, CONTROL).chances
    students = oracle.match(problem, draw, extra, chances)
    assert found.school.tolist() == [-1 if s.school is None else s.school for s in students]
    assert found.above_capacity == sum(bool(s.part) and s.part[1] == "stay" for s in students)
    expected = []
    for s, student in enumerate(students):
        for rank, c in enumerate(student.listed[: student.rank - 1], 1):
            for part in oracle.parts_tried(problem, s, c):
                held = [t for t, other in enumerate(students) if other.part == part]
                last = max(held, key=lambda t: oracle.key_in(problem, draw, t, t, part), default=-1)
                expected.append((s, c, rank, -1 if part[1] == "open" else part[1], last))
    last = np.append(found.held.student, -1)[found.last]
    assert list(zip(*found.missed[:4], last, strict=True)) == expected


def test_a_share_is_rounded_down_as_a_decimal():
    assert 0.29 * 100 < 29
    nobody = Tags(np.zeros(101, int), np.zeros(0, int))
    admissions = Admissions(nobody, 1, (Reserve(0, None, share=0.29, shared=False),))
    problem = Problem(ranked([[0]] * 100, [100]), admissions=admissions)
    assert match_average(problem, np.zeros(1, int), CONTROL).filled.tolist() == [71]


def test_a_plan_buys_past_a_reserve_that_stays_empty():
    nobody = Tags(np.zeros(11, int), np.zeros(0, int))
    admissions = Admissions(nobody, 1, (Reserve(0, None, share=0.5, shared=False),))
    problem = Problem(ranked([[0]] * 10, [2]), admissions=admissions)
    assert solved(problem, Rules.plain(1, 100), Search())[0].best.extra_seats.tolist() == [17]
