"""The geometry of the charts, in the units of their SVG view boxes."""

import math
from dataclasses import dataclass

from app.reports.content import Curve, Map

WIDTH = 720
_LEFT, _TOP, _BOTTOM, _RIGHT = 64, 16, 260, 700
_MARGIN, _TALLEST = 40, 620
_LABELS = 12

Point = tuple[float, float]


@dataclass(frozen=True)
class CurveShapes:
    line: list[Point]
    band: list[Point]
    x_ticks: list[Point]  # position and value
    y_ticks: list[Point]


@dataclass(frozen=True)
class MapShapes:
    height: float
    dots: list[Point]
    circles: list[tuple[float, float, float, int, str]]  # x, y, radius, extra seats, label
    labels: list[tuple[float, float, str]]


def _ticks(low: float, high: float) -> list[float]:
    """Return about five round numbers that span a range."""
    rough = ((high - low) or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    first = math.floor(low / step)
    return [i * step for i in range(first, max(math.ceil(high / step), first + 1) + 1)]


def curve_shapes(curve: Curve) -> CurveShapes:
    budgets = [budget for budget, _ in curve.points]
    lows = [gain.mean if gain.low is None else gain.low for _, gain in curve.points]
    highs = [gain.mean if gain.high is None else gain.high for _, gain in curve.points]
    across, up = _ticks(0, max(budgets)), _ticks(min(0, *lows), max(0, *highs))

    def place(budget: float, gain: float) -> Point:
        x = _LEFT + (_RIGHT - _LEFT) * budget / across[-1]
        return round(x, 1), round(_BOTTOM - (_BOTTOM - _TOP) * (gain - up[0]) / (up[-1] - up[0]), 1)

    return CurveShapes(
        line=[place(budget, gain.mean) for budget, gain in curve.points],
        band=[*map(place, budgets, highs), *reversed(list(map(place, budgets, lows)))],
        x_ticks=[(place(value, 0)[0], value) for value in across],
        y_ticks=[(place(0, value)[1], value) for value in up],
    )


def map_shapes(chart: Map) -> MapShapes:
    easts, norths = [each[0] for each in chart.schools], [each[1] for each in chart.schools]
    west, top = min(easts), max(norths)
    wide, tall = max(easts) - west, top - min(norths)
    spread = max(wide / (WIDTH - 4 * _MARGIN), tall / (_TALLEST - 2 * _MARGIN)) or 1

    def place(east: float, north: float) -> Point:
        x = WIDTH / 2 + (east - west - wide / 2) / spread
        return round(x), round(_MARGIN + (top - north) / spread)

    changed = sorted((each for each in chart.schools if each[2]), key=lambda each: -abs(each[2]))
    largest = 22 if len(changed) <= 40 else 8
    circles = [
        (
            *place(east, north),
            max(1.5, largest * math.sqrt(abs(extra / changed[0][2]))),
            extra,
            name,
        )
        for east, north, extra, name in changed
    ]
    labels: list[tuple[float, float, str]] = []
    for x, y, radius, extra, name in circles[:_LABELS]:
        if all(abs(x - other[0]) > 130 or abs(y - radius - 4 - other[1]) > 14 for other in labels):
            labels.append((x, y - radius - 4, f"{name[:24]} {extra:+}"))
    # Dots that would hide each other are drawn once, which keeps a country's page small.
    dots = {place(east, north) for east, north, extra, _ in chart.schools if not extra}
    if len(dots) > 2000:
        dots = {(3 * round(x / 3), 3 * round(y / 3)) for x, y in dots}
    return MapShapes(tall / spread + 2 * _MARGIN, sorted(dots), circles, labels)
