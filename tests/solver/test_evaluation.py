import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from solver.analysis import estimates, evaluation, warnings
from solver.analysis.estimates import Estimate, estimate, percentage
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.analysis.study import loss
from solver.analysis.tally import Metric, SchoolMetric
from solver.demand.draws import Source, Stream
from solver.model.problem import Problem, Sampling
from solver.scenarios.chances import scenario_builder
from tests.support import oracle
from tests.support.markets import (
    CONTROL,
    MODELS,
    evaluated,
    random_problem,
    ranked,
    with_admissions,
    with_goal_and_limits,
)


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


def school_metrics(problem, c, before, after, extra):
    filled, earlier = (sum(s.school == c for s in students) for students in (after, before))
    moved_to = [new.school for old, new in zip(before, after, strict=True) if old.school == c]
    seats = oracle.seats_by_part(problem, extra)
    for_anyone = [(c, "open"), *((c, r.tag) for r in oracle.reserves_at(problem, c) if r.shared)]
    used = filled - problem.market.capacity[c]
    used = min(max(used, filled - earlier), extra[c]) if problem.divided else used
    return {
        SchoolMetric.FIRST_CHOICES: sum(s.listed[:1] == [c] for s in after),
        SchoolMetric.REJECTIONS: sum(
            c in s.listed[: [*s.listed, None].index(s.school)] for s in after
        ),
        SchoolMetric.FILLED: filled,
        SchoolMetric.FULL: all(sum(s.part == p for s in after) == seats[p] for p in for_anyone),
        SchoolMetric.NEW_SEATS_USED: max(0, used),
        SchoolMetric.FILLED_CHANGE: filled - earlier,
        SchoolMetric.LOST_TO_EXPANDED: sum(t not in (c, None) and extra[t] > 0 for t in moved_to),
    }


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(10))
def test_every_metric_against_single_matchings(seed, model, monkeypatch):
    monkeypatch.setattr(evaluation, "_STUDENTS_PER_CHAIN", 0 if seed % 2 else 100)  # both ways
    problem, rules = random_problem(seed, model, students=14)
    if seed >= 4:
        problem = with_admissions(with_goal_and_limits(problem, rules, seed)[0], seed)
    extra = rules.seats(np.random.default_rng(seed).integers(rules.low, rules.high + 1))
    outcome = evaluated(problem, [extra], 20, detailed=True).of(extra)

    segments = problem.market.segments
    chances = scenario_builder(problem, extra, extra, CONTROL).chances
    groups, areas = np.zeros((2, 20, 3, len(Metric)))
    schools, ranks = np.zeros((20, 4, len(SchoolMetric))), Counter()
    tags = np.zeros((20, problem.admissions.tag_count, len(Metric)))
    parts = np.zeros((20, len(problem.parts.rules), 3))
    for w, number in enumerate(sorted(range(20), key=lambda number: number % 4)):  # by batch
        draw = Source(problem).scenario(Stream.EVALUATION, number)
        before, after = (oracle.match(problem, draw, x, chances) for x in (0 * extra, extra))
        for old, new in zip(before, after, strict=True):
            area = segments.student_area[new.origin]
            if area == 2 and new.true_order:
                area = segments.school_area[new.true_order[0]]
            for metric, value in student_metrics(old, new).items():
                groups[w, segments.student_group[new.origin], metric] += value
                areas[w, area, metric] += value
                tags[w, list(oracle.tags_of(problem, new.origin)), metric] += value
            ranks[new.listed.index(new.school) if new.school is not None else None] += 1
        for c in range(4):
            for metric, value in school_metrics(problem, c, before, after, extra).items():
                schools[w, c, metric] = value
        for p, (c, tag) in enumerate(problem.parts.rules[["school", "tag"]].tolist()):
            part = c, {-1: "open", -2: "stay"}.get(tag, tag)
            held = [tag in oracle.tags_of(problem, s.origin) for s in after if s.part == part]
            seats = oracle.seats_by_part(problem, extra)[part] if tag > -2 else 2**30
            parts[w, p] = seats, sum(held), len(held) - sum(held)

    assert outcome.totals == pytest.approx(groups.sum(axis=1))
    assert outcome.by_rank.sum(axis=0).tolist() == [ranks[k] for k in range(problem.list_length)]
    for moments, expected in zip(
        outcome.details, (groups, areas, schools, tags, parts), strict=True
    ):
        for column in range(expected.shape[2] if expected.size else 0):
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
        evaluation = evaluated(Problem(market, sampling=Sampling(seed=seed)), [one, three], 40)
        plain = evaluation.of(three).estimate(Metric.GAIN)
        ratio = loss(evaluation.of(one), evaluation.of(three)).entering
        covered["mean"] += plain.low <= gain[3] <= plain.high
        covered["ratio"] += ratio.low <= 100 * (1 - gain[1] / gain[3]) <= ratio.high
    assert 0.92 <= covered["mean"] / 300 <= 0.98
    assert 0.92 <= covered["ratio"] / 300 <= 0.98


@pytest.mark.parametrize("model", MODELS)
def test_a_probe_values_one_schools_change_with_the_rest_held(model):
    problem = with_admissions(random_problem(4, model, students=30, plain=True)[0], 4)
    plan, probes = np.array([2, 0, 1, 0]), np.array([0, 3, 0, 0])
    experiment = Experiment(
        problem, [Candidate(plan, probes=probes)], Extent.exactly(1), Stream.EVALUATION
    )
    chances = scenario_builder(problem, 0 * plan, plan + probes, CONTROL).chances
    draw = Source(problem).scenario(Stream.EVALUATION, 0)

    def totals(extra):
        students = oracle.match(problem, draw, np.array(extra), chances)
        return np.array([sum(s.cost for s in students), sum(s.school is None for s in students)])

    expected = [totals(x) - totals(plan) for x in ([0, 0, 1, 0], [2, 3, 1, 0], [2, 0, 0, 0])]
    assert experiment.run(CONTROL).of(plan).probes[0].tolist() == np.array(expected).tolist()


@pytest.mark.parametrize("precision", [0.05, 0.02])
def test_scenarios_are_drawn_until_the_gain_is_precise_enough(precision):
    # The gain is min(3, X - 8), or 0, for X ~ Binomial(20, 1/2).
    market, plan = ranked([[0]] * 10 + [[1]] * 10, [8, 20]), np.array([3, 0])
    gain = stats.rv_discrete(
        values=(range(4), np.diff([0, *stats.binom.cdf([8, 9, 10], 20, 0.5), 1]))
    )
    extent = Extent(48, 10_000, precision)
    found = Experiment(Problem(market), [Candidate(plan)], extent, Stream.EVALUATION).run(CONTROL)
    assert found.scenarios == pytest.approx((gain.std() / gain.mean() / precision) ** 2, rel=0.35)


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
    assert "Try 100 scenarios" in warnings.overfitting(130, gain, sampling, 1000).text
    assert (
        "sampled"
        in warnings.overfitting(130, gain, replace(sampling, training="average"), 1000).text
    )
    assert warnings.overfitting(103, gain, sampling, 1000) is None
    assert warnings.uncertain_gain(gain) is None
    assert "includes zero" in warnings.uncertain_gain(Estimate(1, 1, -1, 3)).text
