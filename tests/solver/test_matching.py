import itertools
import warnings

import numpy as np
import pytest
from matching.games import HospitalResident

from solver.analysis.average import match_average
from solver.model.problem import Problem, Sampling
from solver.model.rules import Rules
from solver.model.strategy import Auto, Search
from solver.runtime.control import NO_DEADLINE, Control
from solver.runtime.threads import Threads
from solver.scenarios.sample import Sample
from solver.scenarios.walks import Trials
from tests.support import oracle
from tests.support.markets import CONTROL, MODELS, random_problem, ranked, solved

AS_GIVEN = Sampling(training="average")


def schools_of(market):
    found = match_average(Problem(market), np.zeros(market.schools, int), CONTROL).school
    return [None if c < 0 else c for c in found.tolist()]


def stable_matchings(lists, capacity, priority):
    for places in itertools.product(*([*each, None] for each in lists)):
        held = [[s for s, place in enumerate(places) if place == c] for c in range(len(capacity))]
        blocked = any(
            len(held[c]) < capacity[c] or any(priority[s][c] < priority[t][c] for t in held[c])
            for s, each in enumerate(lists)
            for c in each[: [*each, None].index(places[s])]
        )
        if not blocked and all(len(h) <= q for h, q in zip(held, capacity, strict=True)):
            yield places


def strict_market(rng, students, schools, shortest, seats):
    lists = [
        rng.permutation(schools)[: rng.integers(shortest, schools + 1)].tolist()
        for _ in range(students)
    ]
    priority = np.column_stack([rng.permutation(students) for _ in range(schools)])
    return lists, rng.integers(*seats, schools), priority


@pytest.mark.parametrize("seed", range(40))
def test_each_student_gets_their_best_stable_school(seed):
    lists, capacity, priority = strict_market(np.random.default_rng(seed), 5, 3, seed % 4, (0, 3))
    stable = list(stable_matchings(lists, capacity, priority))
    best = [min((m[s] for m in stable), key=[*each, None].index) for s, each in enumerate(lists)]
    assert schools_of(ranked(lists, capacity, priority)) == best


@pytest.mark.parametrize("seed", range(5))
def test_the_matching_package_agrees(seed):
    lists, capacity, priority = strict_market(np.random.default_rng(seed), 60, 8, 1, (1, 10))
    rankings = {
        c: sorted((s for s in range(60) if c in lists[s]), key=lambda s, c=c: priority[s][c])
        for c in range(8)
    }
    with warnings.catch_warnings(action="ignore"):
        game = HospitalResident.create_from_dictionaries(
            dict(enumerate(lists)), rankings, dict(enumerate(capacity.tolist()))
        )
    placed = {s.name: c.name for c, held in game.solve(optimal="resident").items() for s in held}
    assert schools_of(ranked(lists, capacity, priority)) == [placed.get(s) for s in range(60)]


IN_ORDER = np.arange(400)[:, None].repeat(300, axis=1)


@pytest.mark.parametrize(
    ("lists", "capacity", "priority", "expected"),
    [
        pytest.param([[0, 1], [0]], [0, 1], IN_ORDER, [1, None], id="no seats"),
        pytest.param([[], [], [0], [], []], [1], IN_ORDER, [None, None, 0, None, None], id="empty"),
        pytest.param([[], []], [1], IN_ORDER, [None, None], id="nobody applies"),
        pytest.param([[2], [0]], [1, 5, 1], IN_ORDER, [2, 0], id="unlisted school"),
        pytest.param([[0, 1]] * 3, [1, 1], IN_ORDER, [0, 1, None], id="identical lists"),
        pytest.param(
            [range(300)] * 400, [1] * 300, IN_ORDER, [*range(300), *[None] * 100], id="full lists"
        ),
        pytest.param(
            [[0, 1], [1, 2], [2, 0], [0]],
            [1, 1, 1],
            [[2, 0, 9], [9, 1, 0], [0, 9, 1], [1, 9, 9]],
            [1, 2, 0, None],
            id="cycle of displacements",
        ),
    ],
)
def test_awkward_markets(lists, capacity, priority, expected):
    market = ranked(lists, capacity, priority)
    assert schools_of(market) == expected
    solution, _ = solved(Problem(market, sampling=AS_GIVEN), Rules.plain(len(capacity), 0), Auto())
    cost = sum([*each, None].index(c) + 1 for each, c in zip(lists, expected, strict=True))
    assert (solution.best.objective, solution.stop_reason) == (cost, "optimal")
    assert not solution.best.extra_seats.any()


def test_a_new_seat_undoes_a_cycle_of_displacements():
    # A vacancy chain alone would only seat student 3, and leave the others at their second choice.
    priority = [[2, 0, 9], [9, 1, 0], [0, 9, 1], [1, 9, 9]]
    market = ranked([[0, 1], [1, 2], [2, 0], [3, 0]], [1, 1, 1, 0], np.c_[priority, [0] * 4])
    sample = Sample(Problem(market, sampling=AS_GIVEN), Rules.plain(4, 1), CONTROL)
    assert (sample.baseline, sample.move_to(np.array([0, 0, 0, 1]))) == (9, 4)


@pytest.mark.parametrize(("lottery", "expected"), [("single", 0), ("multiple", 1 / 12)])
def test_with_no_priorities_the_lottery_decides(lottery, expected):
    # Students 0 and 1 both miss their first choice only if each school draws its own lottery.
    market = ranked([[0, 1], [1, 0], [0]], [1, 1], lottery=lottery)
    found = [
        match_average(Problem(market, sampling=Sampling(seed=seed)), np.zeros(2, int), CONTROL)
        for seed in range(600)
    ]
    # With two lotteries: student 1, then 2, then 0 at the first school (1/6), and 0 first at the
    # second (1/2).
    share = np.mean([each.school.tolist() == [1, 0, -1] for each in found])
    assert share == pytest.approx(expected, abs=0.03 * (expected > 0))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(12))
def test_every_increment_equals_a_matching_from_scratch(seed, model):
    problem, rules = random_problem(seed, model, students=24, schools=6)
    rules, rng = rules.tightened(), np.random.default_rng(seed)
    sample = Sample(problem, rules, CONTROL)
    plans = rng.integers(rules.low, rules.high + 1, (12, 6))
    expected = [oracle.objective(problem, rules, plan, sample.builder.chances) for plan in plans]
    assert [sample.move_to(plan) for plan in plans] == pytest.approx(expected)
    trials = Trials.of(np.tile(np.arange(6), (12, 1)), plans)
    assert sample.value + sample.changes(trials, NO_DEADLINE) == pytest.approx(expected)
    assert sample.move_to(plans[0]) == pytest.approx(expected[0])
    assert [sample.restart(plan) for plan in plans] == pytest.approx(expected)


@pytest.mark.parametrize("lottery", ["single", "multiple"])
def test_copies_of_a_student_are_ordered_by_the_lottery_under_strict_priorities(lottery):
    problem = Problem(ranked(*strict_market(np.random.default_rng(0), 60, 8, 1, (1, 6)), lottery))
    rules = Rules.plain(8, 0)
    expected = oracle.objective(problem, rules, rules.low)
    assert Sample(problem, rules, CONTROL).baseline == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS)
def test_long_walks_on_a_tight_market_stay_exact(model):
    problem, _ = random_problem(3, model, students=300, schools=12, scenarios=4, plain=True)
    rules, rng = Rules.plain(12, 100, 8), np.random.default_rng(0)
    walked, fresh = (Sample(problem, rules, CONTROL) for _ in range(2))
    for plan in rng.integers(0, 9, (300, 12)) * (rng.random((300, 12)) < 0.3):
        assert walked.move_to(plan) == pytest.approx(fresh.restart(plan))


@pytest.mark.parametrize("model", MODELS)
def test_one_thread_and_two_give_the_same_plan(model):
    problem, _ = random_problem(5, model, students=200, schools=10, scenarios=15)
    one, two = (
        solved(problem, Rules.plain(10, 20), Search(0.1), Control(Threads(count)))[0].best
        for count in (1, 2)
    )
    assert one.objective == two.objective < one.baseline_objective
    assert one.extra_seats.tolist() == two.extra_seats.tolist()
