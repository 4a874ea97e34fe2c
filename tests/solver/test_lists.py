import itertools

import numpy as np
import pytest

from solver.model.problem import Behavior, Problem, Sampling
from solver.model.rules import Rules
from solver.scenarios.sample import Sample
from tests.support import oracle
from tests.support.markets import CONTROL, with_utilities

# The worked example of Bazotte, Carvalho and Vidal: the list with no seat added, and then with one
# at each school in turn.
UTILITIES = [10, 8, 7, 6, 5]
CHANCES = [[0.3, 0.6], [0.6, 0.8], [0.5, 0.7], [0.7, 0.9], [0.8, 0.9]]
PAPER = {
    "um": ["123"] * 6,
    "ieum": ["245", "124", "245", "234", "245", "245"],
    "ceum": ["124", "124", "124", "123", "124", "125"],
}


def sample_of(utilities, chances, model, limit):
    schools = len(utilities[0])
    market = with_utilities(utilities, chances, [1] * schools)
    problem = Problem(market, Behavior(model, limit), sampling=Sampling(scenarios=1))
    return Sample(problem, Rules.plain(schools, 1), CONTROL)


def lists_in(sample):
    matching = sample.scenarios[0].matching
    return [matching.entries["school"][s["first"] : s["end"]].tolist() for s in matching.students]


@pytest.mark.parametrize("model", PAPER)
@pytest.mark.parametrize("change", [Sample.restart, Sample.move_to])
def test_the_worked_example(model, change):
    sample = sample_of([UTILITIES], [CHANCES], model, 3)
    for plan, expected in zip(np.eye(6, 5, -1, int), PAPER[model], strict=True):
        change(sample, plan)
        assert "".join(str(c + 1) for c in lists_in(sample)[0]) == expected


@pytest.mark.parametrize("limit", [1, 2, 3, 4])
def test_mia_finds_the_best_of_all_subsets(limit):
    rng = np.random.default_rng(limit)
    utilities = -np.sort(-rng.uniform(0.1, 10, (200, 7)))
    chances = rng.uniform(-0.2, 1.2, (200, 7, 1)).clip(0, 1)
    found = lists_in(sample_of(utilities, chances, "ceum", limit))
    for listed, utility, chance in zip(found, utilities, chances[:, :, 0], strict=True):
        options = list(zip(utility, chance, strict=True))
        best = max(map(oracle.expected_utility, itertools.combinations(options, limit)))
        assert len(listed) == limit
        assert oracle.expected_utility([options[c] for c in listed]) == pytest.approx(best)


@pytest.mark.parametrize(
    ("model", "chances", "expected"),
    [
        ("ieum", [0.5, 1, 1, 1], [0, 1]),
        ("ieum", [0.25, 1, 1, 1], [0, 1]),  # 8 × 0.25 ties with 2 × 1
        ("ceum", [1, 0.1, 0.9, 1], [0, 1]),  # nothing below a sure school adds anything
        ("ceum", [0, 0, 0, 0.5], [0, 3]),
    ],
)
def test_a_tie_goes_to_the_higher_utility(model, chances, expected):
    assert lists_in(sample_of([[8, 4, 2, 1]], [[[p] for p in chances]], model, 2)) == [expected]


def test_only_positive_utilities_are_acceptable():
    sample = sample_of([[0, -1, 1e-300, 2]], [[[1]] * 4], "um", 3)
    assert lists_in(sample) == [[3, 2]]


def test_equal_utilities_are_ordered_at_random():
    firsts = [each[0] for each in lists_in(sample_of([[1, 1]] * 1000, [[[1]] * 2] * 1000, "um", 1))]
    assert 430 < sum(firsts) < 570
