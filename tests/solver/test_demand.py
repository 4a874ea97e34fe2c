from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from solver.demand.draws import Source, Stream
from solver.model.generate import generate
from solver.model.market import RandomUtility, Segments, SuppliedScenarios
from solver.model.problem import Behavior, Problem, Sampling
from solver.runtime.control import Control
from solver.scenarios.chances import RESAMPLES, estimate_chances
from tests.support import oracle
from tests.support.markets import CONTROL, random_problem, ranked, with_admissions

MARKET = ranked([[0]] * 5000, [1])
TWO_AREAS = replace(
    ranked([[s % 20] for s in range(2000)], [1] * 20),
    segments=Segments(np.zeros(2000, int), np.full(2000, 2), np.arange(20) // 10, 0, 2),
)


def source_of(market, sampling):
    return Source(Problem(market, sampling=sampling))


@pytest.mark.parametrize(("noise", "law"), [("gumbel", stats.gumbel_r), ("normal", stats.norm)])
def test_noise_has_the_stated_law_and_the_average_scenario_its_mean(noise, law):
    market = replace(MARKET, demand=RandomUtility(np.full(5000, 2.0), noise, 4.0))
    assert (
        stats.kstest(source_of(market, Sampling()).training(0).utility, law(2, 4).cdf).pvalue > 0.01
    )
    average = source_of(market, Sampling(training="average")).training(0).utility
    assert average == pytest.approx(law(2, 4).mean())


def test_a_scenario_depends_on_its_stream_and_number_alone():
    few, many = (source_of(MARKET, Sampling(scenarios=count)) for count in (5, 50))
    other = source_of(MARKET, Sampling(replication=1))
    assert (few.training(3).origin == many.training(3).origin).all()
    draws = [
        few.training(3),
        few.training(4),
        few.scenario(Stream.EVALUATION, 3),
        other.training(3),
    ]
    assert len({draw.origin.tobytes() for draw in draws}) == 4


def test_supplied_tables_are_shared_out_without_overlap():
    market = replace(ranked([[0]], [1]), demand=SuppliedScenarios(np.arange(10.0)[:, None]))
    sources = [source_of(market, Sampling(scenarios=3, replication=r)) for r in (0, 1)]
    assert [s.training(w).utility[0] for s in sources for w in range(3)] == [0, 1, 2, 3, 4, 5]
    assert [sources[0].scenario(Stream.EVALUATION, w).utility[0] for w in range(4)] == [9, 8, 7, 6]
    assert source_of(market, Sampling("average", scenarios=3)).training(0).utility[0] == 1


@pytest.mark.parametrize(("growth", "expected"), [(0, 5000), (0.05, 5250), (-0.2, 4000)])
def test_growth_changes_the_number_of_students(growth, expected):
    assert (
        len(source_of(MARKET, Sampling(growth=growth)).scenario(Stream.EVALUATION, 0).origin)
        == expected
    )


@pytest.mark.parametrize("divided", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_chances_are_the_share_of_resamples_that_clear_the_cutoff(seed, divided):
    problem, _ = random_problem(seed, "ceum", students=12, plain=True)
    problem = with_admissions(problem, seed) if divided else problem
    market, truthful = problem.market, replace(problem, behavior=Behavior())
    fewest = -np.minimum(market.capacity, 2)
    found = estimate_chances(problem, fewest, np.full(4, 3), CONTROL).chances()
    owner, cleared = np.repeat(range(12), np.diff(market.start)), Counter()
    for draw, c in product(map(Source(problem).resample, range(RESAMPLES)), range(4)):
        ever = set()  # a chance never falls as a school grows
        for extra in range(fewest[c], 4):
            plan = extra * (np.arange(4) == c)
            students, seats = (
                oracle.match(truthful, draw, plan),
                oracle.seats_by_part(problem, plan),
            )
            for option in np.flatnonzero(market.school == c):
                for part in oracle.parts_tried(problem, s := owner[option], c):
                    held = [each.origin for each in students if each.part == part]
                    keys = [oracle.key_in(problem, draw, t, t, part) for t in (s, *held)]
                    if len(held) < seats[part] or (held and keys[0] <= max(keys[1:])):
                        ever.add(option)
                cleared[option, extra] += option in ever
    for (option, extra), count in cleared.items():
        assert oracle.chance(found, option, extra) == max(count / RESAMPLES, 0.001)


def test_a_stop_cuts_the_estimate_of_chances_short(monkeypatch):
    monkeypatch.setattr(Control, "with_grace", lambda control, seconds: control)
    problem, _ = random_problem(0, "ceum", students=40, plain=True)
    limits = np.zeros(4, int), np.full(4, 3)
    stopped = estimate_chances(problem, *limits, Control(stop_requested=lambda: True))
    whole = estimate_chances(problem, *limits, CONTROL)
    assert stopped.resamples == 1
    assert set(stopped.chances().value) == {0.001, 1} < set(whole.chances().value)


def first_choices(sampling, stream, market=TWO_AREAS, years=600):
    source = source_of(market, sampling)
    drawn = (market.school[source.scenario(stream, w).origin] for w in range(years))
    return np.array([np.bincount(each, minlength=market.schools) for each in drawn])


@pytest.mark.parametrize(
    ("stream", "resampling", "years_of_noise"),
    [
        (Stream.EVALUATION, "weighted", 1),
        (Stream.TRAINING, "plain", 1),
        (Stream.TRAINING, "weighted", 2),
        (Stream.FORECAST, "plain", 2),
        (Stream.STEADY, "weighted", 0),
    ],
)
def test_a_stream_has_the_noise_of_so_many_years(stream, resampling, years_of_noise):
    counts = first_choices(Sampling(resampling=resampling), stream)
    assert counts.var(axis=0).mean() == pytest.approx(years_of_noise * 2000 * 0.05 * 0.95, rel=0.06)


def test_drift_is_the_spread_of_log_popularity_and_leaves_the_evaluation_alone():
    logs = np.log(first_choices(Sampling(drift=0.3), Stream.STEADY))
    assert logs.std(axis=1, ddof=1).mean() == pytest.approx(0.3, rel=0.04)
    both = (first_choices(Sampling(drift=d), Stream.EVALUATION, years=2) for d in (0, 0.3))
    assert np.array_equal(*both)


def test_growth_by_area_holds_in_sampled_years_and_in_the_average_one():
    sampling, expected = Sampling(growth=np.array([0.2, -0.1, 0])), [120] * 10 + [90] * 10
    for stream in (Stream.EVALUATION, Stream.FORECAST):
        assert first_choices(sampling, stream).mean(axis=0) == pytest.approx(expected, rel=0.02)
    assert first_choices(sampling, Stream.AVERAGE, years=1)[0].tolist() == expected


def test_a_ranked_list_gets_sorted_exponentials_as_utilities():
    problem = Problem(ranked([[2, 0, 1]] * 4000, [1] * 3), Behavior("ceum", 2))
    drawn = Source(problem).training(0).utility.reshape(-1, 3)
    expected = np.sort(np.random.default_rng(0).exponential(size=(4000, 3)))[:, ::-1]
    assert (np.diff(drawn) < 0).all()
    assert stats.ks_2samp(drawn, expected).pvalue.min() > 0.01
    assert Source(problem).average().utility[:3] == pytest.approx([11 / 6, 5 / 6, 1 / 3])


def test_generated_markets_follow_the_recipe():
    generated = generate(students=200, schools=7, seed=1)
    market = generated.market
    distance = np.linalg.norm(generated.homes[:, None] - generated.sites, axis=2)
    assert (market.capacity.sum(), market.capacity.min() >= 1) == (200, True)
    assert market.demand.mean.reshape(200, 7) == pytest.approx(50**0.5 - distance)
    assert (np.arange(1, 201) == np.sort(market.priority.reshape(200, 7), axis=0).T).all()
    near = generate(students=200, schools=7, seed=1, nearest=2).market.school.reshape(200, 2)
    assert (near == np.sort(np.argsort(distance)[:, :2])).all()
