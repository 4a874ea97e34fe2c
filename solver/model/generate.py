"""Synthetic markets by the paper's recipe: homes and schools on a square, utility by distance."""

from dataclasses import dataclass

import numpy as np

from solver.model.market import Market, RandomUtility, Segments
from solver.runtime.arrays import Floats, Ints, starts

SIDE = 10.0
ACCEPTED_DISTANCE = SIDE * np.sqrt(2) / 2  # half the diagonal: where mean utility reaches 0
GUMBEL_SCALE = 4.0


@dataclass(frozen=True)
class Generated:
    market: Market
    sites: Floats  # schools × (x, y)
    homes: Floats
    utility: Floats  # the mean, per option


def _nearest_schools(sites: Floats, homes: Floats, count: int) -> Ints:
    if count == len(sites):
        return np.tile(np.arange(count), (len(homes), 1))
    from scipy.spatial import KDTree  # slow to import, and a worker's start needs none of it

    nearest: Ints = np.sort(KDTree(sites).query(homes, range(1, count + 1))[1], axis=1)
    return nearest


def generate(students: int, schools: int, seed: int = 0, nearest: int | None = None) -> Generated:
    """Return a market with a seat per student, who each consider all or the nearest schools."""
    rng = np.random.default_rng(seed)
    sites, homes = rng.uniform(0, SIDE, (schools, 2)), rng.uniform(0, SIDE, (students, 2))
    capacity = 1 + rng.multinomial(students - schools, np.full(schools, 1 / schools))
    width = min(nearest or schools, schools)
    school = _nearest_schools(sites, homes, width)
    utility = ACCEPTED_DISTANCE - np.linalg.norm(homes[:, None] - sites[school], axis=2)

    # Each school ranks its own applicants in a uniformly random order.
    school = school.ravel()
    order = np.lexsort((rng.random(len(school)), school))
    priority = np.empty(len(school))
    first = starts(np.bincount(school, minlength=schools))
    priority[order] = np.arange(len(school)) - first[school[order]] + 1
    market = Market(
        capacity=capacity,
        start=np.arange(students + 1) * width,
        school=school,
        priority=priority,
        demand=RandomUtility(utility.ravel(), "gumbel", GUMBEL_SCALE),
        segments=Segments.none(students, schools),
    )
    return Generated(market, sites, homes, utility.ravel())
