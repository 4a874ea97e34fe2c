import contextlib
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from solver.methods import certify
from solver.methods.branching import branch_and_bound
from solver.methods.exact import formulate_exactly
from solver.milp.relaxation import epochs
from solver.model.problem import Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import LocalSearch
from solver.runtime.control import NO_DEADLINE, Deadline, Interrupted
from solver.runtime.threads import Threads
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
from tests.support.runs import new_run

SEEDS = 32


def mixed(seed, model="um", students=20):
    """Every goal meets every mix of limits and of admission rules within 16 seeds."""
    problem, rules = random_problem(seed, model, students, schools=5, scenarios=3)
    problem, limited = with_goal_and_limits(problem, rules, seed)
    problem = with_admissions(problem, seed) if seed & 8 else problem
    return problem, limited if seed & 4 else replace(limited, min_use=rules.min_use)


def with_tie_break(problem, cost, rank):
    return cost + (problem.objective.goal != "rank") * rank / 2**20


def value_of(problem, rules, units):
    return with_tie_break(problem, *oracle.objective_and_rank(problem, rules, units))


def least_value(problem, rules, chances=None):
    return with_tie_break(problem, *oracle.best_objective_and_rank(problem, rules, chances))


def relaxations(run, count, threads=CONTROL.threads):
    scenarios = range(len(run.sample.scenarios))
    endless = epochs.relax(run.sample, run.rules, scenarios, NO_DEADLINE, threads)
    return itertools.islice(endless, count)


@pytest.fixture
def no_shortcuts(monkeypatch):
    monkeypatch.setattr(certify, "can_enumerate", lambda run, seconds: False)
    monkeypatch.setattr(certify, "_SMALL_PROGRAM", 0)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_epoch_bounds_every_plan(seed):
    problem, rules = mixed(seed)
    run, plans = new_run(problem, rules), np.array(oracle.all_plans(rules))
    values = np.array([value_of(problem, rules, units) for units in plans])
    ceiling = np.quantile(values, 0.2) + 1e-9
    for relaxed in relaxations(run, 5):
        assert relaxed.bound <= values.min() + 1e-9
        narrowed, cheap = relaxed.narrowed(ceiling), plans[values < ceiling]
        assert ((narrowed.low <= cheap) & (cheap <= narrowed.high)).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_epochs_reach_the_linear_programs_optimum(seed, monkeypatch):
    monkeypatch.setattr(epochs, "_BLOCK_STUDENTS", [1, 1000][seed % 2])
    run = new_run(*mixed(seed, students=60))
    formulated = formulate_exactly(run)
    program = formulated.program
    rows = LinearConstraint(program.matrix(), program.row_low, program.row_high)
    found = milp(program.cost, constraints=rows, bounds=Bounds(program.low, program.high))
    optimum = (found.fun + program.offset) / formulated.scale
    best = max(relaxed.bound for relaxed in relaxations(run, 10, Threads(2)))
    assert optimum - 0.01 <= best <= optimum + 1e-6


@pytest.mark.parametrize("seed", range(SEEDS))
def test_branching_ends_at_the_optimum(seed):
    problem, rules = mixed(seed)
    run = new_run(problem, rules)
    branch_and_bound(run, CONTROL.threads)
    assert run.proved
    assert run.best_value == pytest.approx(least_value(problem, rules), rel=1e-7, abs=1e-8)


@pytest.mark.usefixtures("no_shortcuts")
@pytest.mark.parametrize("seed", [0, 3, 5, 10, 13])
def test_a_stop_at_any_moment_leaves_a_bound_and_the_matchings(seed, monkeypatch):
    monkeypatch.setattr(epochs, "_BLOCK_STUDENTS", 1)
    problem, rules = mixed(seed)
    optimum = least_value(problem, rules)
    for moment in (3, 5, 7, 9, 12, 20, 40, 130, 300):
        run, checks = new_run(problem, rules), itertools.count()
        run.deadline = Deadline(stop_requested=lambda: next(checks) >= moment)  # noqa: B023
        with contextlib.suppress(Interrupted):
            certify.certify(run, 2)
        assert run.lower_bound <= optimum + 1e-8
        assert not run.has_refuted_bound
        value = value_of(problem, rules, run.rules.low)
        assert run.sample.move_to(run.rules.low) == pytest.approx(value)


@pytest.mark.usefixtures("no_shortcuts")
def test_scenarios_that_do_not_fit_together_are_bounded_in_groups(monkeypatch):
    monkeypatch.delattr(certify, "branch_and_bound")
    market = ranked([[s % 3, (s + 1) % 3] for s in range(60)], [8, 14, 20])
    problem, rules = Problem(market, sampling=Sampling(scenarios=6)), Rules.plain(3, 3, 3)
    runs = [new_run(problem, rules) for _ in range(2)]
    for run, room in zip(runs, (0, 48), strict=True):
        monkeypatch.setattr(certify, "_room_for_applications", lambda run, room=room: room)
        certify.certify(run, 2)
    assert runs[0].lower_bound + 1 < runs[1].lower_bound <= oracle.optimum(problem, rules) + 1e-9


def test_a_long_enumeration_that_is_stopped_leaves_a_strong_bound(monkeypatch):
    def stopped(run):
        raise Interrupted("stopped_by_user")

    monkeypatch.setattr(certify, "_SHORT_ENUMERATION_SECONDS", 0)
    monkeypatch.setattr(certify, "enumerate_plans", stopped)
    problem, rules = mixed(12)
    certify.certify(run := new_run(problem, rules), 1)
    assert run.lower_bound == pytest.approx(least_value(problem, rules))


@pytest.mark.usefixtures("no_shortcuts")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(16))
def test_the_cheapest_bound_holds(seed, model):
    problem, rules = mixed(seed, model, students=12)
    run = new_run(problem, rules, max_model_size=0)
    certify.certify(run, 1)
    assert run.lower_bound <= least_value(problem, rules, run.sample.builder.chances) + 1e-8
    assert not run.has_refuted_bound


@pytest.mark.parametrize(("seed", "model"), [(1, "um"), (6, "ieum"), (11, "ceum"), (13, "um")])
def test_certify_proves_a_small_case_in_the_goals_unit(seed, model):
    problem, rules = mixed(seed, model, students=9)
    solution, sample = solved(problem, rules, LocalSearch(), certify=True)
    optimum = oracle.optimum(problem, rules, sample.builder.chances)
    assert solution.stop_reason == "optimal"
    assert solution.best.lower_bound == pytest.approx(optimum, abs=1e-8)
