"""Rebuild the paper's instances and its exact scenario draws from their seeds.

The draw order below gives the authors' small instance files value for value, and the objective
values that they published for the large ones.
"""

import math
import random
from pathlib import Path

import numpy as np
from numba import njit

GUMBEL_SCALE = 4.0
BOOTSTRAPS = 20
MOST_EXTRA_SEATS = 60
LEAST_CHANCE = 0.001
LEAST_UTILITY = 0.01  # the published runs treat anything lower as unacceptable
KEPT = Path(__file__).parent.parent / "build" / "published"


@njit
def _admitted_scores(start, school, score, seats, wanted):
    """Run plain deferred acceptance, and return the scores that one school admits."""
    following, size = start[:-1].copy(), np.zeros_like(seats)
    held, scores = (
        np.empty((len(seats), seats.max()), np.int64),
        np.empty((len(seats), seats.max())),
    )
    for newcomer in range(len(following)):
        s = newcomer
        while following[s] < start[s + 1]:
            c, own = school[following[s]], score[following[s]]
            following[s] += 1
            if size[c] < seats[c]:
                held[c, size[c]], scores[c, size[c]] = s, own
                size[c] += 1
                break
            worst = scores[c, : size[c]].argmin()
            if own > scores[c, worst]:  # equal scores are copies of one student
                s, held[c, worst], scores[c, worst] = held[c, worst], s, own
    return scores[wanted, : size[wanted]]


@njit
def _cutoffs(start, school, score, capacity):
    """Lowest admitted score per school and extra seats.

    As in the published files, a school with free seats still has its lowest admitted score as
    cutoff. Seatplan itself gives such a school no cutoff.
    """
    cutoff = np.zeros((len(capacity), MOST_EXTRA_SEATS + 1))
    for c in range(len(capacity)):
        seats = capacity.copy()
        for extra in range(MOST_EXTRA_SEATS + 1):
            seats[c] = capacity[c] + extra
            admitted = _admitted_scores(start, school, score, seats, c)
            cutoff[c, extra:] = admitted.min() if len(admitted) else 0.0
            if len(admitted) < seats[c]:
                break
    return cutoff


def instance(schools, students, seed):
    """Return capacity, score, mean utility and chances. The chances are slow, so they are kept."""
    kept = KEPT / f"{schools}-{students}-{seed}.npz"
    if not kept.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(kept, **_rebuilt(schools, students, seed))
    return dict(np.load(kept))


def _rebuilt(schools, students, seed):
    place, rng = random.Random(seed), np.random.RandomState(seed)
    points = np.array([place.uniform(0, 10) for _ in range(2 * (schools + students))])
    sites, homes = np.split(points.reshape(-1, 2), [schools])
    utility = 5 * math.sqrt(2) - np.linalg.norm(homes[:, None] - sites, axis=2)
    score = np.empty((students, schools))
    for c in range(schools):
        score[rng.permutation(students), c] = np.arange(1, students + 1)
    capacity = 1 + rng.multinomial(students - schools, np.ones(schools) / schools)

    order, length = np.argsort(-utility, axis=1), (utility > 0).sum(axis=1)
    cleared = np.zeros((students, schools, MOST_EXTRA_SEATS + 1))
    for _ in range(BOOTSTRAPS):
        sample = rng.choice(students, students)
        school = order[sample][np.arange(schools) < length[sample, None]]
        key = score[np.repeat(sample, length[sample]), school]
        start = np.concatenate([[0], np.cumsum(length[sample])])
        cleared += score[:, :, None] >= _cutoffs(start, school, key, capacity)
    chances = np.maximum(cleared / BOOTSTRAPS, LEAST_CHANCE)
    return {"capacity": capacity, "score": score, "utility": utility.round(3), "chances": chances}


@njit
def _gumbel_stream(count):
    """The minimal standard generator from state 1, two steps to a uniform, as C++ draws them."""
    modulus, span, state = 2147483647, 2147483646.0, 1
    noise = np.empty(count)
    for i in range(count):
        low = state * 16807 % modulus
        state = low * 16807 % modulus
        uniform = (low - 1 + (state - 1) * span) / (span * span)
        noise[i] = -GUMBEL_SCALE * math.log(-math.log(1.0 - uniform))
    return noise


def arrays(schools, students, seed, scenarios):
    """Return an `arrays` upload with the first draws of the published runs.

    Small cases train on 50 draws and large ones on 100; the next 5,000 evaluate.
    """
    result = instance(schools, students, seed)
    mean = result.pop("utility")
    utilities = mean + _gumbel_stream(scenarios * mean.size).reshape(scenarios, *mean.shape)
    utilities[utilities < LEAST_UTILITY] = 0.0
    return result | {"utilities": utilities}
