"""What to expect of a plan next year.

Simulated years are made of the very students that the plan was fitted to, so they flatter it.
Rehearsals measure by how much, and each effect is scaled by the share that they bore out.
"""

from typing import NamedTuple

import numpy as np

from solver.analysis.outcomes import Effect, Evaluation
from solver.analysis.tally import Metric
from solver.model.market import Market
from solver.runtime.arrays import Floats, Ints

_TAIL = 0.1  # of the years, on each side of a range
_LEAST_PROMISE = 0.05  # students or points; a smaller one says nothing of what is kept
_MOST_KEPT = 1.1  # above 1 where the noise of two years wastes more seats than that of one
# On Magallanes, whose crowding is nearly all real, rehearsing on a drawn year still lost 10.0%
# where the plan for that year lost 11.8%.
_LEAST_UNDERSTATED = 1.15
_MOSTLY = 2 / 3

ALL_KEPT = np.ones(len(Effect))


class Range(NamedTuple):
    expected: float
    low: float
    high: float


def range_of(values: Floats) -> Range:
    """The mean of a lopsided figure can lie outside 8 years in 10; the range then reaches it."""
    mean, (low, high) = float(values.mean()), np.quantile(values, [_TAIL, 1 - _TAIL])
    return Range(mean, min(float(low), mean), max(float(high), mean))


def real_crowding(market: Market) -> float:
    """Return the variance of real differences in crowding, over that of one year's chance.

    If demand followed capacity, first choices would scatter with their own number as variance.
    """
    choices = market.first_choices()
    expected = market.capacity * choices.sum() / max(market.capacity.sum(), 1)
    return max(float(((choices - expected) ** 2).sum() / max(choices.sum(), 1)) - 1, 0.0)


def share_kept(promised: Floats, real: Floats, signal: float) -> Floats:
    """Return, per Effect, how much of a promise to expect, from the rehearsals' mean ones.

    With real differences of variance `signal`, chance is 1 / (signal + 1) of what a plan sees. A
    rehearsal takes the lists' own noise for real too, so there it is only 1 / (signal + 2).
    """
    understated = max(_LEAST_UNDERSTATED, (signal + 2) / (signal + 1))
    telling = promised > _LEAST_PROMISE
    lost = np.where(telling, 1 - real / np.where(telling, promised, 1), 0)
    kept: Floats = np.clip(1 - np.where(lost > 0, understated * lost, lost), 0, _MOST_KEPT)
    return kept


def presumed_fit(plan: Floats, rule: Floats, searched: Floats) -> float:
    """Return how closely a plan of unknown origin is taken to be fitted to the lists, from 0 to 1.

    Arguments are effects per money spent. Only fitting beats a rule of thumb on these lists, so a
    plan counts as fitted as far as it comes from the rule's effects towards a searched plan's.
    """
    lead, possible = ((each - rule)[[Effect.GAIN, Effect.PLACED]] for each in (plan, searched))
    shares = np.where(possible > 0, lead / np.where(possible > 0, possible, 1), lead > 0)
    return float(np.clip(shares.max(), 0, 1))


def inherited_fits(plans: list[Ints], fits: list[float]) -> list[float]:
    """A plan with most of its new seats from another is an edit of it, and as fitted as it is."""
    added = np.maximum(plans, 0)
    edits = (np.minimum(added, own).sum(axis=1) >= _MOSTLY * own.sum() for own in added)
    return [float(np.max(fits, where=originals, initial=0)) for originals in edits]


def yearly_figures(
    years: Evaluation, extra_seats: Ints, kept: Floats, steady: Evaluation | None
) -> dict[str, Floats]:
    """Return each figure of the forecast in each simulated year.

    Resampling adds noise to lists that have their own, which leaves more students without a place.
    So the baseline is moved to its mean in `steady`, whose years are not resampled.
    """
    outcome, raw = years.of(extra_seats), years.effects(extra_seats)
    unassigned, first_before = years.baseline[Metric.UNASSIGNED], years.baseline.first_choices
    if steady:
        unassigned = _moved(unassigned, steady.baseline[Metric.UNASSIGNED])
        first_before = _moved(first_before, steady.baseline.first_choices)
    # Only what a plan brings is flattered. What it takes away is left as it is.
    effects = np.where(raw > 0, raw * kept, raw)
    entering = outcome[Metric.ENTERING] - raw[:, Effect.PLACED] + effects[:, Effect.PLACED]
    # A year in which more would enter than lack a place was too crowded, in all its effects.
    possible = np.where(entering > unassigned, unassigned / np.maximum(entering, 1e-12), 1)
    losing, entering = entering - effects[:, Effect.PLACED], entering * possible
    effects = np.where(effects > 0, effects * possible[:, None], effects)
    placed, first = entering - losing, np.maximum(effects[:, Effect.FIRST_CHOICES], -first_before)
    return {
        "gain": effects[:, Effect.GAIN],
        "entering": entering,
        "improving": effects[:, Effect.IMPROVING],
        "worse_off": outcome[Metric.WORSE_OFF],
        "placed": placed,
        "baseline_unassigned": unassigned,
        "unassigned": unassigned - placed,
        "baseline_first_choices": first_before,
        "first_choices": first_before + first,
        "more_first_choices": first,
    }


def _moved(values: Floats, steady: Floats) -> Floats:
    moved: Floats = np.maximum(values - values.mean() + steady.mean(), 0)
    return moved
