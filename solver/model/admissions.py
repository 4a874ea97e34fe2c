"""Reserved seats and secured places, which divide a school into parts.

Each part has its own seats and its own order of applicants, and a student tries a school's parts
one after the other. The matching is then plain deferred acceptance on parts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.market import FillOrder, Market, Tags
from solver.runtime.arrays import Ints, Records, frozen, starts

OPEN, STAY = -1, -2  # in place of a tag: the open seats; a secured place above capacity
MOST_RESERVES = 60  # at one school, since a student's claims to them are the bits of one number
_LEAST_USABLE = 0.01

PART = np.dtype(
    [("share", "f8"), ("seats", "i4"), ("school", "i4"), ("tag", "i4"), ("shared", "?")], align=True
)


class Reserve(NamedTuple):
    tag: int
    school: int | None  # None: wherever a school has no reserve of its own for this tag
    seats: int = 0
    share: float = 0.0
    shared: bool = True  # whether students without the tag may take what is left of it


class Parts(NamedTuple):
    """School c has the parts first[c]..first[c + 1] - 1: reserves, then OPEN, then any STAY."""

    first: Ints
    rules: Records


UNDIVIDED = Parts(frozen([], np.int64), frozen([], PART))


@dataclass(frozen=True)
class Admissions:
    tags: Tags | None = None  # groups included, where a reserve names them
    tag_count: int = 0
    reserves: tuple[Reserve, ...] = ()
    fill_order: FillOrder = "reserves_first"

    def seats_for(self, students: Ints) -> Ints:
        """Return, per school, seats with which so many students fit wherever they can at all.

        A reserve that stays empty keeps seats from others, and may be a student's only way in.
        """
        kept, share, least = (
            np.zeros(len(students)),
            np.zeros(len(students)),
            np.ones(len(students)),
        )
        for reserve in (each for each in self.reserves if not each.shared):
            where = slice(None) if reserve.school is None else reserve.school
            kept[where] += reserve.seats
            share[where] += reserve.share
            least[where] = np.minimum(least[where], reserve.share or 1)
        usable = np.maximum(np.where(share < 1, 1 - share, least), _LEAST_USABLE)
        return np.asarray(np.ceil((students + kept) / usable), np.int64)

    def parts(self, market: Market) -> Parts:
        everywhere = np.arange(market.schools)
        secured = everywhere[:0]
        if market.current_school is not None:
            secured = np.unique(market.current_school[market.current_school >= 0])
        if not self.reserves and not len(secured):
            return UNDIVIDED
        own: dict[int, list[int]] = {}
        for reserve in self.reserves:
            if reserve.school is not None:
                own.setdefault(reserve.tag, []).append(reserve.school)
        blocks = [
            _block(reserve, np.setdiff1d(everywhere, own.get(reserve.tag, [])))
            if reserve.school is None
            else _block(reserve, np.array([reserve.school]))
            for reserve in self.reserves
        ]
        blocks += [_block(Reserve(OPEN, None), everywhere), _block(Reserve(STAY, None), secured)]
        rules = np.concatenate(blocks, dtype=PART)
        rules = rules[np.argsort(rules["school"], kind="stable")]
        first = starts(np.bincount(rules["school"], minlength=market.schools))
        return Parts(frozen(first, np.int64), frozen(rules, PART))


def _block(reserve: Reserve, schools: Ints) -> Records:
    block = np.zeros(len(schools), PART)
    block["school"] = schools
    for name in ("tag", "seats", "share", "shared"):
        block[name] = getattr(reserve, name)
    return block
