"""Wrenmouth, the made-up town of the demo and of the workspace's example.

Families trade a school's appeal against the way there, favour a sibling's school, and write short
lists. The town has about as many seats as children, but not where the children live.
"""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.runtime.arrays import Floats, Ints

TABLES = "schools", "applications", "students"
LOW_INCOME = "low income"


class Neighbourhood(NamedTuple):
    name: str
    x: float  # of its centre, in km
    y: float
    children: int
    low_income: float  # the share of its children
    growth: float  # in a year
    schools: dict[str, int]  # seats by name


NEIGHBOURHOODS = (
    Neighbourhood(
        "Old Town", 4.6, 3.6, 380, 0.25, -0.02,
        {"Market Cross": 90, "Guildhall": 60, "Clock Tower": 90, "Abbey Gate": 120, "Cornmill": 90},
    ),
    Neighbourhood(
        "Harbourside", 5.4, 1.0, 420, 0.5, 0.0,
        {"Lighthouse": 90, "Ropewalk": 90, "Ferry Lane": 120, "Saltings": 60, "Quay Street": 90},
    ),
    Neighbourhood(
        "Northfields", 4.2, 6.8, 620, 0.25, 0.08,
        {"Barley Way": 120, "Skylark": 90, "Long Meadow": 120, "Windmill": 90, "Hedgerow": 60},
    ),
    Neighbourhood(
        "Foundry", 8.2, 3.8, 520, 0.55, 0.03,
        {"Canal Bank": 90, "Brickworks": 120, "Viaduct": 90, "Anvil Green": 60, "Towpath": 120},
    ),
    Neighbourhood(
        "The Heights", 1.4, 4.8, 300, 0.08, -0.03,
        {"Beacon Hill": 90, "Larchwood": 90, "Observatory": 60, "Highcombe": 120},
    ),
    Neighbourhood(
        "Westmarsh", 1.6, 1.6, 360, 0.35, 0.0,
        {"Reedbed": 90, "Heron Walk": 90, "Sluice End": 120, "Willow Ford": 90},
    ),
)  # fmt: skip
BILINGUAL = {"Guildhall": 30, "Skylark": 30}  # a second programme in the same building

APPEAL = 0.7  # the standard deviation among schools, in units of utility
APPEAL_DRIFT = 0.15  # and of a school's change in a year
PER_KM = 1.3
WITH_SIBLING, SIBLING_PULL = 0.3, 4.0
LIST_LENGTHS = 0.08, 0.24, 0.34, 0.2, 0.14  # the shares of lists of 1, 2, … schools
SIBLING, NEIGHBOUR, OTHER = 1, 2, 3  # the priority classes


class _Schools(NamedTuple):
    names: list[str]
    sites: list[str]
    seats: list[int]
    area: Ints
    position: Floats
    appeal: Floats


def town_settings(year: int = 0) -> dict[str, Any]:
    """Return the settings to upload with the tables."""
    when = f", year {year + 1}" if year else ""
    return {
        "name": f"Wrenmouth{when} (a made-up town)",
        "reserves": [{"tag": LOW_INCOME, "share": 0.15}],
    }


@lru_cache(maxsize=4)
def town_tables(year: int = 0, seed: int = 0) -> dict[str, str]:
    """Return CSV text by table. A later `year` has the same schools and other children."""
    schools = _schools(np.random.default_rng([seed, 0]), year)
    rng = np.random.default_rng([seed, 1 + year])
    sizes = [round(each.children * (1 + each.growth) ** year) for each in NEIGHBOURHOODS]
    area = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    home = _centres(area) + rng.normal(0, 0.7, (len(area), 2))
    poorer = rng.random(len(area)) < np.array([each.low_income for each in NEIGHBOURHOODS])[area]
    lottery = rng.permutation(len(area)) + 1
    ids = np.array([f"S{c + 1:02}" for c in range(len(schools.names))])
    children = np.array([f"C{i + 1:04}" for i in range(len(area))])
    child, school, rank, priority = np.array(list(_lists(rng, schools, area, home))).T
    return {
        "schools": _csv(
            school=ids,
            name=schools.names,
            site=schools.sites,
            capacity=schools.seats,
            **_places(schools.area, schools.position),
        ),
        "applications": _csv(
            student=children[child], school=ids[school], rank=rank, priority=priority
        ),
        "students": _csv(
            student=children,
            group=np.where(poorer, LOW_INCOME, "other"),
            lottery_number=lottery,
            **_places(area, home),
        ),
    }


def _centres(area: Ints) -> Floats:
    return np.array([(each.x, each.y) for each in NEIGHBOURHOODS])[area]


def _schools(rng: np.random.Generator, year: int) -> _Schools:
    rows: list[tuple[str, str, int, int]] = []
    positions: list[Floats] = []
    for a, neighbourhood in enumerate(NEIGHBOURHOODS):
        turn = rng.random()
        for k, (site, seats) in enumerate(neighbourhood.schools.items()):
            angle = 2 * np.pi * (turn + k / len(neighbourhood.schools))
            offset = rng.uniform(0.45, 1.1) * np.array([np.cos(angle), np.sin(angle)])
            rows.append((site, site, seats, a))
            if site in BILINGUAL:
                rows.append((f"{site} Bilingual", site, BILINGUAL[site], a))
            positions += [offset] * (len(rows) - len(positions))
    names, sites, capacity, areas = (list(column) for column in zip(*rows, strict=True))
    area = np.array(areas)
    # A larger school draws more families, as it has more classes and more neighbours who know it.
    appeal = rng.normal(0, APPEAL, len(rows)) + np.log(capacity)
    appeal += rng.normal(0, APPEAL_DRIFT, (year, len(rows))).sum(axis=0)
    return _Schools(names, sites, capacity, area, _centres(area) + np.array(positions), appeal)


def _lists(
    rng: np.random.Generator, schools: _Schools, area: Ints, home: Floats
) -> Iterable[tuple[int, int, int, int]]:
    """Yield a child, a school, its rank and the child's priority there."""
    mean = schools.appeal - PER_KM * np.linalg.norm(home[:, None] - schools.position, axis=2)
    # An older sibling sits in a school that the family would have liked, and that had room.
    room = np.log(schools.seats) - schools.appeal
    older = np.argmax(mean + room / 2 + rng.gumbel(size=mean.shape), axis=1)
    has_sibling = rng.random(len(area)) < WITH_SIBLING
    sibling = has_sibling[:, None] & (older[:, None] == np.arange(len(schools.names)))
    order = np.argsort(-(mean + SIBLING_PULL * sibling + rng.gumbel(size=mean.shape)), axis=1)
    priority = np.where(sibling, SIBLING, np.where(area[:, None] == schools.area, NEIGHBOUR, OTHER))
    lengths = 1 + rng.choice(len(LIST_LENGTHS), len(area), p=LIST_LENGTHS)
    for i, length in enumerate(lengths):
        for k, c in enumerate(order[i, :length]):
            yield i, c, k + 1, priority[i, c]


def _places(area: Ints, position: Floats) -> dict[str, list[str]]:
    x, y = ([f"{km:.2f}" for km in axis] for axis in position.T)
    return {"area": [NEIGHBOURHOODS[a].name for a in area], "x": x, "y": y}


def _csv(**columns: Iterable[object]) -> str:
    text = io.StringIO()
    rows = zip(*columns.values(), strict=True)
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    return text.getvalue()
