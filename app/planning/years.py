"""Which schools of two years are the same, and how demand moved between them."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from app.instance import Instance, Schools
from app.schemas.forecast import YearChange
from solver.runtime.arrays import Floats, Ints

_FEWEST_CHOICES = 20  # first choices in both years together, for a school to tell of drift
_FEWEST_SCHOOLS = 5

Mark = Callable[[Schools, int], Hashable]  # what a school is known by; None if it has none


@dataclass(frozen=True)
class SchoolLinks:
    new: Ints  # per school of the first year, its number in the next, or -1
    renamed: dict[str, str]
    vanished: list[str]
    appeared: list[str]

    def carried(self, values: Ints, otherwise: Ints) -> Ints:
        """Return the first year's values in the next year's order."""
        carried = np.array(otherwise, np.int64)
        carried[self.new[self.new >= 0]] = values[self.new >= 0]
        return carried


def _name(schools: Schools, c: int) -> Hashable:
    return " ".join((schools.name[c] or "").casefold().split()) or None


def _position(schools: Schools, c: int) -> Hashable:
    position = schools.x[c], schools.y[c], schools.latitude[c], schools.longitude[c]
    return position if any(each is not None for each in position) else None


def _size(schools: Schools, c: int) -> Hashable:
    """The last resort, for a school of which nothing else is known."""
    unknown = _name(schools, c) is None and _position(schools, c) is None
    return (schools.area[c], schools.capacity[c]) if unknown else None


def link_schools(first: Schools, following: Schools) -> SchoolLinks:
    """An id that vanishes is linked to one that appears if the two alone share a mark."""
    new = np.array([following.number.get(school, -1) for school in first.id])
    vanished = [c for c in first.input_order if new[c] < 0]
    appeared = [c for c in following.input_order if following.id[c] not in first.number]
    for mark in (_name, _position, _size):
        taken = set(new.tolist())
        ours = _unique(first, [c for c in vanished if new[c] < 0], mark)
        theirs = _unique(following, [c for c in appeared if c not in taken], mark)
        for key in ours.keys() & theirs.keys():
            new[ours[key]] = theirs[key]
    renamed = {first.id[c]: following.id[new[c]] for c in vanished if new[c] >= 0}
    return SchoolLinks(
        new, renamed, [first.id[c] for c in vanished], [following.id[c] for c in appeared]
    )


def _unique(schools: Schools, which: list[int], mark: Mark) -> dict[Hashable, int]:
    marks = [mark(schools, c) for c in which]
    counts = Counter(marks)
    return {key: c for key, c in zip(marks, which, strict=True) if key and counts[key] == 1}


def year_change(first: Instance, following: Instance, links: SchoolLinks) -> YearChange:
    before, after = first.market.first_choices(), following.market.first_choices()
    areas, next_areas = _students_by_area(first), _students_by_area(following)
    return YearChange(
        growth=following.market.students / first.market.students - 1,
        growth_by_area={
            a: next_areas[a] / n - 1 for a, n in areas.items() if n and a in next_areas
        },
        drift=measured_drift(before[links.new >= 0], after[links.new[links.new >= 0]]),
        appeared=links.appeared,
        vanished=links.vanished,
        renamed=links.renamed,
    )


def _students_by_area(instance: Instance) -> dict[str, int]:
    market, areas = instance.market, instance.outline.areas
    area = market.segments.areas_of(np.arange(market.students), market.first_choice)
    return dict(zip(areas, np.bincount(area, minlength=len(areas)).tolist(), strict=False))


def measured_drift(before: Floats, after: Floats) -> float | None:
    """Return the spread of the schools' log ratios of first choices, less what sampling explains.

    This is the moment estimator of DerSimonian and Laird. Growth moves all ratios alike.
    """
    telling = before + after >= _FEWEST_CHOICES
    if telling.sum() < _FEWEST_SCHOOLS:
        return None
    old, new = before[telling] + 0.5, after[telling] + 0.5
    ratio, weight = np.log(new / old), 1 / (1 / old + 1 / new)
    scatter = weight @ (ratio - np.average(ratio, weights=weight)) ** 2
    scale = weight.sum() - weight @ weight / weight.sum()
    return float(np.sqrt(max(scatter - (len(ratio) - 1), 0) / scale))
