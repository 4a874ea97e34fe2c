import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from solver.analysis import estimates, evaluation, warnings
from solver.analysis.estimates import Estimate, estimate, percentage
from solver.analysis.evaluation import evaluate
from solver.analysis.study import loss
from solver.analysis.tally import Metric, SchoolMetric
from solver.demand.draws import Source
from solver.model.problem import Problem, Sampling
from solver.scenarios.chances import scenario_builder
from tests.support import oracle
from tests.support.markets import CONTROL, MODELS, random_problem, ranked


def student_metrics(old, new):
    utility = [student.utility.get(student.school, 0) for student in (old, new)]
    return {
        Metric.STUDENTS: 1,
        Metric.OBJECTIVE: new.cost,
        Metric.UNASSIGNED: new.school is None,
        Metric.TRUE_RANK: new.true_rank,
        Metric.UTILITY: utility[1],
        Metric.GAIN: old.cost - new.cost,
        Metric.ENTERING: old.school is None and new.school is not None,
        Metric.IMPROVING: None not in (old.school, new.school) and new.true_rank < old.true_rank,
        Metric.WORSE_OFF: new.true_rank > old.true_rank,
        Metric.TRUE_RANK_GAIN: old.true_rank - new.true_rank,
        Metric.UTILITY_GAIN: utility[1] - utility[0],
    }


def school_metrics(c, before, after, capacity, extra):
    filled, earlier = (sum(s.school == c for s in students) for students in (after, before))
    moved_to = [new.school for old, new in zip(before, after, strict=True) if old.school == c]
    return {
        SchoolMetric.FIRST_CHOICES: sum(s.listed[:1] == [c] for s in after),
        SchoolMetric.REJECTIONS: sum(
            c in s.listed[: [*s.listed, None].index(s.school)] for s in after
        ),
        SchoolMetric.FILLED: filled,
        SchoolMetric.FULL: filled == capacity[c] + extra[c],
        SchoolMetric.NEW_SEATS_USED: max(0, filled - capacity[c]),
        SchoolMetric.FILLED_CHANGE: filled - earlier,
        SchoolMetric.LOST_TO_EXPANDED: sum(t not in (c, None) and extra[t] > 0 for t in moved_to),
    }


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_every_metric_against_single_matchings(seed, model, monkeypatch):
    monkeypatch.setattr(evaluation, "_STUDENTS_PER_CHAIN", 0 if seed % 2 else 100)  # both ways
    problem, rules = random_problem(seed, model, students=14)
    extra = rules.seats(np.random.default_rng(seed).integers(rules.low, rules.high + 1))
    outcome = evaluate(problem, CONTROL, [extra]).of(extra)

    market, segments = problem.market, problem.market.segments
    chances = scenario_builder(problem, extra, extra, CONTROL).chances
    groups, areas = np.zeros((2, 20, 3, len(Metric)))
    schools, ranks = np.zeros((20, 4, len(SchoolMetric))), Counter()
    for w in range(20):
        draw = Source(market, problem.sampling).evaluation(w)
        before, after = (oracle.match(problem, draw, x, chances) for x in (0 * extra, extra))
        for old, new in zip(before, after, strict=True):
            area = segments.student_area[new.origin]
            if area == 2 and new.true_order:
                area = segments.school_area[new.true_order[0]]
            for metric, value in student_metrics(old, new).items():
                groups[w, segments.student_group[new.origin], metric] += value
                areas[w, area, metric] += value
            ranks[new.listed.index(new.school) if new.school is not None else None] += 1
        for c in range(4):
            for metric, value in school_metrics(c, before, after, market.capacity, extra).items():
                schools[w, c, metric] = value

    assert outcome.totals == pytest.approx(groups.sum(axis=1))
    assert outcome.by_rank.sum(axis=0).tolist() == [ranks[k] for k in range(problem.list_length)]
    for moments, expected in zip(outcome.details, (groups, areas, schools), strict=True):
        for column in range(expected.shape[2]):
            found = np.array(moments.estimates(column))
            assert found[:, 0] == pytest.approx(expected[:, :, column].mean(axis=0))
            assert found[:, 1] == pytest.approx(expected[:, :, column].std(0, ddof=1) / 20**0.5)


def test_about_95_percent_of_intervals_cover_the_true_value():
    # Of 20 resampled students, X ~ Binomial(20, 1/2) want the school with 8 seats. Each of j more
    # seats gains 1 if it is filled.
    market = ranked([[0]] * 10 + [[1]] * 10, [8, 20])
    gain = {j: sum(stats.binom.sf(8 + i, 20, 0.5) for i in range(j)) for j in (1, 3)}
    one, three = np.array([1, 0]), np.array([3, 0])
    covered = Counter()
    for seed in range(300):
        problem = Problem(market, sampling=Sampling(evaluation_scenarios=40, seed=seed))
        evaluation = evaluate(problem, CONTROL, others=[one, three])
        plain = evaluation.of(three).estimate(Metric.GAIN)
        ratio = loss(evaluation.of(one), evaluation.of(three)).entering
        covered["mean"] += plain.low <= gain[3] <= plain.high
        covered["ratio"] += ratio.low <= 100 * (1 - gain[1] / gain[3]) <= ratio.high
    assert 0.92 <= covered["mean"] / 300 <= 0.98
    assert 0.92 <= covered["ratio"] / 300 <= 0.98


def test_intervals_are_students_t():
    values = np.array([3.0, 5, 4, 9])
    expected = stats.t.interval(0.95, 3, values.mean(), stats.sem(values))
    assert estimate(values)[2:] == pytest.approx(expected)
    assert estimate(values[:1]) == (3, None, None, None)
    assert percentage(values, np.zeros(4)) is None
    bound = values.mean() + stats.t.ppf(0.95, 3) * values.std(ddof=1) / math.sqrt(4)
    assert estimates.gap_bound(values)[1] == pytest.approx(bound)


def test_warnings_of_overfitting_and_of_no_gain():
    gain, sampling = Estimate(100, 1, 98, 102), Sampling(scenarios=5)
    assert "Try 100 scenarios" in warnings.overfitting(130, gain, sampling)
    assert "sampled" in warnings.overfitting(130, gain, replace(sampling, training="average"))
    assert warnings.overfitting(103, gain, sampling) is None
    assert warnings.uncertain_gain(gain) is None
    assert "includes zero" in warnings.uncertain_gain(Estimate(1, 1, -1, 3))
