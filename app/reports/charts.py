"""The geometry of a curve, in percent of its frame, so that its text keeps its size on a phone."""

import math
from dataclasses import dataclass

from app.reports import words
from app.reports.content import Curve

Point = tuple[float, float]


@dataclass(frozen=True)
class CurveShapes:
    line: list[Point]
    band: list[Point]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def round_below(value: float) -> float:
    """Return the largest of …, 1, 2, 5, 10, 20, … that is no larger."""
    power = 10.0 ** math.floor(math.log10(value))
    return next((size * power for size in (5, 2) if size * power <= value), power)


def _ticks(values: list[float], least_step: float) -> list[float]:
    """Return a few round numbers that span the values."""
    low, high = min(values), max(values)
    step = round_below(max((high - low) / 2, least_step) or 1)
    first = math.floor(low / step)
    return [i * step for i in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _short(value: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return words.money(value / size) + letter
    return words.money(value)


def curve_shapes(curve: Curve) -> CurveShapes:
    xs, figures = [x for x, _, _ in curve.points], [y for _, y, _ in curve.points]
    lows = [each.value if each.low is None else each.low for each in figures]
    highs = [each.value if each.high is None else each.high for each in figures]
    # An axis that need not start at zero still spans enough not to blow up a trifle.
    start = 0.0 if curve.from_zero else 0.8
    across, up = _ticks([start * max(xs), *xs], 0), _ticks([start * max(highs), *lows, *highs], 1)

    def place(x: float, y: float) -> Point:
        right = (x - across[0]) / (across[-1] - across[0])
        return round(100 * right, 2), round(100 * (up[-1] - y) / (up[-1] - up[0]), 2)

    return CurveShapes(
        line=[place(x, each.value) for x, each in zip(xs, figures, strict=True)],
        band=[*map(place, xs, highs), *reversed(list(map(place, xs, lows)))],
        x_ticks=[(place(value, 0)[0], _short(value)) for value in across],
        y_ticks=[(place(0, value)[1], _short(value)) for value in up],
    )
