from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from solver.demand.draws import Source
from solver.model.generate import generate
from solver.model.market import RandomUtility, SuppliedScenarios
from solver.model.problem import Behavior, Problem, Sampling
from solver.scenarios.chances import RESAMPLES, estimate_chances
from tests.support import oracle
from tests.support.markets import CONTROL, random_problem, ranked

MARKET = ranked([[0]] * 5000, [1])


@pytest.mark.parametrize(("noise", "law"), [("gumbel", stats.gumbel_r), ("normal", stats.norm)])
def test_noise_has_the_stated_law_and_the_average_scenario_its_mean(noise, law):
    market = replace(MARKET, demand=RandomUtility(np.full(5000, 2.0), noise, 4.0))
    assert stats.kstest(Source(market, Sampling()).training(0).utility, law(2, 4).cdf).pvalue > 0.01
    average = Source(market, Sampling(training="average")).training(0).utility
    assert average == pytest.approx(law(2, 4).mean())


def test_a_scenario_depends_on_its_stream_and_number_alone():
    few, many = (Source(MARKET, Sampling(scenarios=count)) for count in (5, 50))
    other = Source(MARKET, Sampling(replication=1))
    assert (few.training(3).origin == many.training(3).origin).all()
    draws = [few.training(3), few.training(4), few.evaluation(3), other.training(3)]
    assert len({draw.origin.tobytes() for draw in draws}) == 4


def test_supplied_tables_are_shared_out_without_overlap():
    market = replace(ranked([[0]], [1]), demand=SuppliedScenarios(np.arange(10.0)[:, None]))
    sources = [Source(market, Sampling(scenarios=3, replication=r)) for r in (0, 1)]
    assert [s.training(w).utility[0] for s in sources for w in range(3)] == [0, 1, 2, 3, 4, 5]
    assert [sources[0].evaluation(w).utility[0] for w in range(4)] == [9, 8, 7, 6]
    assert Source(market, Sampling("average", scenarios=3)).training(0).utility[0] == 1


@pytest.mark.parametrize(("growth", "expected"), [(0, 5000), (0.05, 5250), (-0.2, 4000)])
def test_growth_changes_the_number_of_students(growth, expected):
    assert len(Source(MARKET, Sampling(growth=growth)).evaluation(0).origin) == expected


@pytest.mark.parametrize("seed", range(6))
def test_chances_are_the_share_of_resamples_that_clear_the_cutoff(seed):
    problem, _ = random_problem(seed, "ceum", students=12, plain=True)
    market, source = problem.market, Source(problem.market, problem.sampling)
    fewest = -np.minimum(market.capacity, 2)
    found = estimate_chances(problem, fewest, np.full(4, 3), CONTROL)
    truthful, owner = Problem(market, Behavior()), np.repeat(range(12), np.diff(market.start))
    option = {(owner[o], c): o for o, c in enumerate(market.school)}
    for c, extra in [(k, j) for k in range(4) for j in range(fewest[k], 4)]:
        cleared = dict.fromkeys([s for s, school in option if school == c], 0)
        for draw in map(source.resample, range(RESAMPLES)):
            multiple = market.lottery == "multiple"
            key = {
                s: (
                    market.priority[option[s, c]],
                    oracle.lottery_number(draw.salt, s, c * multiple),
                )
                for s in cleared
            }
            students = oracle.match(truthful, draw, extra * (np.arange(4) == c))
            held = [key[student.origin] for student in students if student.school == c]
            free = len(held) < market.capacity[c] + extra
            for s in cleared:
                cleared[s] += free or (bool(held) and key[s] <= max(held))
        for s, count in cleared.items():
            assert oracle.chance(found, option[s, c], extra) == max(count / RESAMPLES, 0.001)


def test_generated_markets_follow_the_recipe():
    generated = generate(students=200, schools=7, seed=1)
    market = generated.market
    distance = np.linalg.norm(generated.homes[:, None] - generated.sites, axis=2)
    assert (market.capacity.sum(), market.capacity.min() >= 1) == (200, True)
    assert market.demand.mean.reshape(200, 7) == pytest.approx(50**0.5 - distance)
    assert (np.arange(1, 201) == np.sort(market.priority.reshape(200, 7), axis=0).T).all()
    near = generate(students=200, schools=7, seed=1, nearest=2).market.school.reshape(200, 2)
    assert (near == np.sort(np.argsort(distance)[:, :2])).all()
