from dataclasses import replace

import numpy as np
import pytest

from solver.methods.assignment import integer_request
from solver.methods.exact import formulate_exactly, prove
from solver.milp.highs import Highs
from solver.model.problem import Behavior, Objective, Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import (
    Assignment,
    Lagrangian,
    Milp,
)
from solver.runtime.control import NO_DEADLINE, TooLarge
from tests.support import oracle
from tests.support.markets import (
    MODELS,
    random_problem,
    ranked,
    solved,
    with_goal_and_limits,
    with_utilities,
)
from tests.support.runs import new_run

FORMULATIONS = ["l_constraints", "cutoff"]


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(6))
def test_the_program_is_exact(seed, model, formulation):
    problem, rules = random_problem(seed, model, students=7)
    run = new_run(problem, rules)
    plans, chances = oracle.all_plans(rules), run.sample.builder.chances
    values = [oracle.objective(problem, rules, units, chances) for units in plans]
    formulated = formulate_exactly(run, formulation)
    with Highs(formulated.program) as highs:
        for i in np.random.default_rng(seed).permutation(len(plans))[:4]:
            request = integer_request(formulated)._replace(fixed=plans[i] * 1.0)
            found = highs.solve(request, NO_DEADLINE).values @ formulated.program.cost
            assert (found + formulated.program.offset) / formulated.scale == pytest.approx(
                values[i], abs=1e-4
            )
    prove(run, formulated)  # with no warm start to lean on
    assert run.best_value == run.lower_bound == pytest.approx(min(values))
    assert not run.warnings


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(1, 8))
def test_a_proof_holds_the_goal_its_tie_break_and_every_limit(seed, model):
    problem, rules = with_goal_and_limits(*random_problem(seed, model, students=7), seed)
    run = new_run(problem, rules)
    chances = run.sample.builder.chances
    prove(run, formulate_exactly(run))
    assert run.proved
    assert not run.warnings
    assert oracle.objective_and_rank(problem, rules, run.best, chances) == pytest.approx(
        oracle.best_objective_and_rank(problem, rules, chances)
    )


def hurt_by_a_seat():
    """A seat at school 0 tempts student 1 away from a sure place, and student 0 takes that seat."""
    utilities, chances = [[1, 0], [9, 5]], [[[1], [1]], [[0.1, 0.9], [1]]]
    return with_utilities(utilities, chances, [0, 1], [[0, 0], [1, 1]])


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("model", ["ieum", "ceum"])
def test_a_seat_that_hurts_is_not_bought(model, formulation):
    market = hurt_by_a_seat()
    market = replace(
        market, segments=replace(market.segments, student_group=np.arange(2), groups=1)
    )
    problem = Problem(market, Behavior(model, 1), sampling=Sampling(scenarios=1))
    problem = replace(problem, objective=replace(problem.objective, group_weights=np.array([1, 2])))
    rules = Rules.plain(2, 1)
    assert [oracle.objective(problem, rules, np.array([x, 0])) for x in (0, 1)] == [4, 5]
    solution, _ = solved(problem, rules, Milp(formulation))
    assert (solution.best.extra_seats.tolist(), solution.stop_reason) == ([0, 0], "optimal")


def test_a_plan_that_the_model_undervalues_is_excluded():
    # 8 × 0.5 ties with 4 × 1. The student lists the school with no seat; the model may pick either.
    market = with_utilities([[8, 4]], [[[0.5], [1]]], [0, 1])
    problem = Problem(market, Behavior("ceum", 1), sampling=Sampling(scenarios=1))
    run = new_run(problem, replace(Rules.plain(2, 2), high=np.array([0, 2])))
    prove(run, formulate_exactly(run))
    assert run.best_value == run.lower_bound == 2


def test_a_bound_above_a_known_plan_is_dropped():
    run = new_run(*random_problem(0, "um"))
    run.add_bound(run.best_value - 1)
    run.add_bound(run.best_value + 0.1)
    assert (run.lower_bound, run.has_refuted_bound) == (run.best_value - 1, True)


def test_large_weights_do_not_turn_a_gap_into_a_proof():
    problem = Problem(
        ranked([[0]] * 900, [0]), objective=Objective(1e6), sampling=Sampling("average")
    )
    run = new_run(problem, Rules.plain(1, 0))
    run.add_bound(9e8 - 1)
    assert (run.best_value, run.lower_bound, run.proved) == (9e8, 9e8 - 1, False)


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_exceeds_the_optimum(seed):
    problem, rules = random_problem(seed, "um", students=16, scenarios=3)
    problem, limited = with_goal_and_limits(problem, rules, seed)
    rules = replace(limited, min_use=rules.min_use)
    optimum = oracle.optimum(problem, rules)
    asg, lr = (solved(problem, rules, method)[0] for method in (Assignment(), Lagrangian()))
    assert asg.best.lower_bound <= lr.best.lower_bound + 1e-6 <= optimum + 2e-6
    assert optimum - 1e-6 <= lr.best.objective <= asg.best.objective + 1e-6
    assert not asg.warnings + lr.warnings


def test_a_model_too_large_names_a_method_that_can():
    with pytest.raises(TooLarge, match="'search'"):
        solved(*random_problem(0, "ceum"), Milp(), max_model_size=50)
