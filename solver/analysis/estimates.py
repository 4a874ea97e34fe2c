"""Means over scenarios, with standard errors and 95% intervals by Student's t."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from solver.runtime.arrays import Floats

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """One scenario gives a mean and nothing else."""

    mean: float
    stderr: float | None
    low: float | None
    high: float | None

    @classmethod
    def around(cls, mean: float, stderr: float, count: int) -> "Estimate":
        if count < 2:
            return cls(mean, None, None, None)
        margin = t_quantile((1 + CONFIDENCE) / 2, count) * stderr
        return cls(mean, stderr, mean - margin, mean + margin)


@lru_cache
def t_quantile(level: float, count: int) -> float:
    return float(stdtrit(count - 1, level))


def estimate(values: Floats) -> Estimate:
    """Estimate from a value per scenario. Pass differences to compare on paired scenarios."""
    count = len(values)
    stderr = float((values - values[0]).std(ddof=1) / np.sqrt(count)) if count > 1 else 0.0
    return Estimate.around(float(values.mean()), stderr, count)


def percentage(part: Floats, whole: Floats) -> Estimate | None:
    """Estimate 100 × mean(part) / mean(whole) by the delta method; None if the whole is 0."""
    if whole.mean() == 0:
        return None
    ratio = float(part.mean() / whole.mean())
    stderr = estimate((part - ratio * whole) / whole.mean()).stderr
    return Estimate.around(100 * ratio, 100 * (stderr or 0.0), len(part))


def gap_bound(gaps: Floats) -> tuple[Estimate, float]:
    """Return the mean gap over replications, and a one-sided bound on the gap to the true optimum.

    Each gap is the plan's value on a sample that it never saw, less a lower bound on that sample's
    optimum (Mak, Morton and Wood).
    """
    gap = estimate(np.maximum(gaps, 0))
    return gap, gap.mean + t_quantile(CONFIDENCE, len(gaps)) * (gap.stderr or 0.0)


@dataclass
class Moments:
    """Running sums of a table over scenarios, shifted by the first so that nothing cancels."""

    _count: int
    _first: Floats
    _sum: Floats
    _squares: Floats

    @classmethod
    def of(cls, first: Floats) -> "Moments":
        return cls(1, first, np.zeros_like(first), np.zeros_like(first))

    @classmethod
    def unpacked(cls, count: int, packed: Floats) -> "Moments":
        return cls(count, *packed)

    def packed(self) -> Floats:
        return np.array([self._first, self._sum, self._squares])

    def add(self, values: Floats) -> None:
        shifted = values - self._first
        self._sum += shifted
        shifted *= shifted
        self._squares += shifted
        self._count += 1

    def join(self, other: "Moments") -> None:
        shift = other._first - self._first
        self._squares += other._squares + shift * (2 * other._sum + other._count * shift)
        self._sum += other._sum + other._count * shift
        self._count += other._count

    def means(self, column: int) -> Floats:
        return (self._first[:, column] * self._count + self._sum[:, column]) / self._count

    def estimates(self, column: int) -> list[Estimate]:
        count, total = self._count, self._sum[:, column]
        spread = np.maximum(self._squares[:, column] - total * total / count, 0)
        stderr = np.sqrt(spread / max(count - 1, 1) / count)
        pairs = zip(self.means(column).tolist(), stderr.tolist(), strict=True)
        return [Estimate.around(mean, error, count) for mean, error in pairs]
