"""The geometry of the map, in the units of its SVG view box."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from statistics import fmean
from typing import NamedTuple

from app.reports import words
from app.reports.charts import Point, round_below
from app.reports.content import Map, Spot

WIDTH = 720
FONTS = {"wide": 12, "narrow": 24}  # a phone shows the map at half its size
_MARGIN, _TALLEST, _LOWEST = 64, 540, 220
_MANY = 300  # beyond so many schools, those in a cell of the grid are added up
_FEW = 60  # schools leave room for large circles, and for labels between them
_CELL = 14
_LETTER = 0.62  # its width, in the size of the font
_MOST_LABELS, _MOST_AREAS = 14, 16
_NUDGES = sorted(product(range(-64, 65, 8), range(-32, 33, 8)), key=lambda step: math.hypot(*step))


class Circle(NamedTuple):
    """Only half is drawn: the left for unmet demand, and the right for seats."""

    x: float
    y: float
    radius: float
    kind: str  # unmet, added or removed


class Label(NamedTuple):
    x: float
    y: float
    text: str
    kind: str  # school, demand or area


@dataclass(frozen=True)
class MapShapes:
    height: float
    dots: list[Point]
    reach: float  # of the shading around a school
    circles: list[Circle]
    labels: dict[str, list[Label]]  # by the screen that they suit
    scale: tuple[float, str] | None  # the length of the bar, and what it stands for
    key: tuple[float, str] | None  # the radius of the legend's circle, likewise


def map_shapes(chart: Map) -> MapShapes:
    easts, norths = [each.east for each in chart.spots], [each.north for each in chart.spots]
    west, top = min(easts), max(norths)
    wide, tall = max(easts) - west, top - min(norths)
    spread = max(wide / (WIDTH - 3 * _MARGIN), tall / (_TALLEST - 2 * _MARGIN)) or 1
    height = max(round(tall / spread) + 2 * _MARGIN, _LOWEST)

    def on_grid(spots: list[Spot], cell: int) -> dict[Point, list[Spot]]:
        cells: dict[Point, list[Spot]] = defaultdict(list)
        for spot in spots:
            x = WIDTH / 2 + (spot.east - west - wide / 2) / spread
            y = height / 2 + (top - spot.north - tall / 2) / spread
            cells[cell * round(x / cell), cell * round(y / cell)].append(spot)
        return cells

    cell = _CELL if len(chart.spots) > _MANY else 2
    dots = places = on_grid(chart.spots, cell)
    if cell == _CELL and len(places) < _MANY / 2 and (areas := _at_their_areas(chart.spots)):
        # A country's towns lie so far apart that the grid would draw each as a speck.
        cell, dots, places = 2, on_grid(chart.spots, 4), on_grid(areas, 2)
    counts = [
        (count, point, kind)
        for point, spots in places.items()
        for kind, count in _counts(spots).items()
        if count >= 0.5
    ]
    most = max((count for count, _, _ in counts), default=1)
    largest = 10 if cell == _CELL else 30 if len(places) <= _FEW else 18

    def radius(count: float) -> float:
        return round(largest * math.sqrt(count / most), 1)

    circles = [Circle(*point, radius(n), kind) for n, point, kind in sorted(counts, reverse=True)]
    bar, sample = round_below(140 * spread), round_below(max(most / 2, 1))
    unit = "km" if chart.in_km else "coordinate units"
    return MapShapes(
        height=height,
        dots=sorted(dots),
        reach=min(max(0.5 * math.sqrt(WIDTH * height / len(dots)), cell), 0.7 * _MARGIN),
        circles=circles,
        labels={name: _labels(places, circles, size) for name, size in FONTS.items()},
        scale=(bar / spread, f"{words.money(bar)} {unit}") if wide or tall else None,
        key=(radius(sample), words.whole(sample)) if circles else None,
    )


def _at_their_areas(spots: list[Spot]) -> list[Spot]:
    """Move each school to its area's centre and name, if all have one of a few areas."""
    areas: dict[str, list[Spot]] = defaultdict(list)
    for spot in spots:
        areas[spot.area or ""].append(spot)
    if "" in areas or not 1 < len(areas) <= _FEW:
        return []
    centres = {
        area: (fmean(each.east for each in own), fmean(each.north for each in own))
        for area, own in areas.items()
    }
    return [
        Spot(*centres[area], each.unmet, each.extra_seats, area, None)
        for area, own in areas.items()
        for each in own
    ]


def _counts(spots: list[Spot]) -> dict[str, float]:
    return {
        "unmet": sum(each.unmet for each in spots),
        "added": sum(max(each.extra_seats, 0) for each in spots),
        "removed": sum(max(-each.extra_seats, 0) for each in spots),
    }


def _labels(places: dict[Point, list[Spot]], circles: list[Circle], size: int) -> list[Label]:
    """Label the largest changes, the largest demand left unmet, and the areas, where they fit."""
    labels: list[Label] = []
    boxes = [(x, y, r, r) for x, y, r, kind in circles if kind != "unmet" or len(places) <= _FEW]

    def put(text: str, kind: str, tries: list[Point]) -> None:
        half = len(text) * size * _LETTER * (0.65 if kind == "area" else 0.5)
        for wanted, y in tries:
            x = min(max(wanted, half + 4), WIDTH - half - 4)
            if all(abs(x - a) > half + w or abs(y - b) > 0.55 * size + h for a, b, w, h in boxes):
                boxes.append((x, y, half, 0.55 * size))
                labels.append(Label(round(x), round(y + 0.35 * size), text, kind))
                return

    widest = {(x, y): radius for x, y, radius, _ in reversed(circles)}
    changed = [circle for circle in circles if circle.kind != "unmet"]
    planned = {(circle.x, circle.y) for circle in changed}
    unserved = [circle for circle in circles if (circle.x, circle.y) not in planned]
    for x, y, _, kind in changed[:_MOST_LABELS] + unserved[: 4 if changed else _MOST_LABELS]:
        spots, gap = places[x, y], widest[x, y] + 0.7 * size
        if len({(each.east, each.north) for each in spots}) == 1:
            count, name = _counts(spots)[kind], min((each.name for each in spots), key=len)
            amount = {"added": "+", "removed": "−", "unmet": ""}[kind] + words.whole(count)
            text = f"{_cut(name)} {amount}"
            beside = gap + _LETTER * size * len(text) / 2
            put(
                text,
                "demand" if kind == "unmet" else "school",
                [(x + beside, y), (x, y - gap), (x, y + gap), (x - beside, y)],
            )
    if len(places) <= _FEW:
        boxes += [(x, y, 3, 3) for x, y in places]
    areas: dict[str, list[Point]] = defaultdict(list)
    for point, spots in places.items():
        if spots[0].area:
            areas[spots[0].area].append(point)
    for area, points in areas.items() if len(areas) <= _MOST_AREAS else ():
        x, y = map(fmean, zip(*points, strict=True))
        put(_cut(area), "area", [(x + right, y + down) for right, down in _NUDGES])
    return labels


def _cut(name: str) -> str:
    return name if len(name) <= 22 else f"{name[:21]}…"
