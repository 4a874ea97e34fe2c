"""Made-up ranked lists that behave like real ones: local, short, and with uneven appeal."""

import numpy as np

from tests.support.markets import ranked


def town_lists(seed, students, schools, year=0):
    """Return lists and capacities. A seed fixes the town, and each year has other children."""
    town, children = np.random.default_rng(seed), np.random.default_rng([seed, year + 1])
    sites, appeal = town.random((schools, 2)), town.normal(0, 0.8, schools)
    capacity = np.maximum(1, students / schools * town.uniform(0.6, 1.4, schools)).astype(int)
    distance = np.linalg.norm(children.random((students, 1, 2)) - sites, axis=2)
    liking = appeal - schools**0.5 * 2 * distance + children.gumbel(size=distance.shape)
    lengths = np.minimum(children.geometric(0.35, students), schools)
    order = np.argsort(-liking, axis=1)
    return [row[:length].tolist() for row, length in zip(order, lengths, strict=True)], capacity


def town_market(seed, students, schools, year=0):
    return ranked(*town_lists(seed, students, schools, year))


def town_instance(seed, students, schools, year=0):
    lists, capacity = town_lists(seed, students, schools, year)
    return {
        "schools": [
            {"id": f"c{c}", "capacity": int(seats), "area": "NS"[c % 2], "site": f"site {c // 2}"}
            for c, seats in enumerate(capacity)
        ],
        "students": [
            {
                "id": f"s{s}",
                "group": "ab"[s % 3 == 0],
                "options": [{"school": f"c{c}"} for c in each],
            }
            for s, each in enumerate(lists)
        ],
    }
