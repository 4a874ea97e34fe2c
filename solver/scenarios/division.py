"""A scenario's schools as parts: who may enter each, in which order, and how many seats it has."""

from typing import NamedTuple

import numpy as np

from solver.matching.state import ENTRY
from solver.model.admissions import OPEN, STAY, Parts
from solver.model.market import Options, Tags
from solver.runtime.arrays import Ints, Records
from solver.runtime.compiled import kernel, step

# Who goes first in a part. Within a standing, the school's priority and lottery hold.
CURRENT_WITH_TAG, CURRENT, WITH_TAG, OTHER, BARRED = range(5)
_STANDINGS = 4
_SECURED = 62  # the bit of a claim that marks the current school; bit k is the school's part k
_UNLIMITED = 2**30


class Division(NamedTuple):
    """With no parts, `schools` and `applicant` are the matching's own, and the rest is empty."""

    parts: Parts
    schools: Records  # whole schools: their slots, seats and capacity
    applicant: Ints  # the student of each of those slots
    first_route: Ints  # candidate i tries routes[first_route[i]:first_route[i + 1]]
    routes: Records  # entries


@step
def parts_of(parts: Parts, c: int) -> tuple[int, int]:
    """Return the range of a school's parts. An undivided school is its own part."""
    return (parts.first[c], parts.first[c + 1]) if len(parts.rules) else (c + 0, c + 1)


@kernel
def find_claims(options: Options, parts: Parts, tags: Tags) -> Ints:
    """Return, per option, a bit for each reserve whose tag its student has, and `_SECURED`."""
    claims = np.zeros(len(options.school), np.int64)
    for s in range(len(options.start) - 1):
        for option in range(options.start[s], options.start[s + 1]):
            first = parts.first[options.school[option]]
            for p in range(first, parts.first[options.school[option] + 1]):
                for t in range(tags.start[s], tags.start[s + 1]):
                    claims[option] |= int(tags.tag[t] == parts.rules[p].tag) << (p - first)
            claims[option] |= int(option == options.current[s]) << _SECURED
    return claims


@step
def standing_in(parts: Parts, p: int, claims: int) -> int:
    rule, secured = parts.rules[p], (claims >> _SECURED) & 1
    tagged = (claims >> (p - parts.first[rule.school])) & 1
    if not (tagged or rule.shared) or (rule.tag == STAY and not secured):
        return BARRED
    standing: int = OTHER - 2 * secured - tagged
    return standing


@kernel
def standings_in(parts: Parts, part: Ints, claims: Ints) -> Ints:
    found = np.empty(len(part), np.int64)
    for i in range(len(part)):
        found[i] = standing_in(parts, part[i], claims[i])
    return found


@step
def _turn(parts: Parts, p: int, standing: int, open_first: bool) -> int:
    """A student tries own reserves and open seats, then others' reserves, and only then stays."""
    tag = parts.rules[p].tag
    if tag == STAY:
        return 3
    if tag == OPEN:
        return 0 if open_first else 1
    if standing & 1:
        return 2
    return 1 if open_first else 0


@kernel
def find_routes(
    parts: Parts, candidates: Records, applicant: Ints, claims: Ints, open_first: bool
) -> tuple[Ints, Records, Ints, Ints]:
    """Return the routes as a ragged array, each part's first slot, and each slot's student."""
    first_route = np.zeros(len(candidates) + 1, np.int32)
    claims_at = np.empty(len(candidates), np.int64)
    route_at = np.empty(len(candidates), np.int32)
    school_at = np.empty(len(candidates), np.int32)
    edge = np.zeros(_STANDINGS * len(parts.rules) + 1, np.int32)
    for i in range(len(candidates)):
        candidate, route = candidates[i], first_route[i]
        claimed = claims[candidate.option]
        claims_at[candidate.slot], route_at[candidate.slot] = claimed, route
        school_at[candidate.slot] = candidate.school
        for p in range(parts.first[candidate.school], parts.first[candidate.school + 1]):
            standing = standing_in(parts, p, claimed)
            if standing != BARRED:
                edge[_STANDINGS * p + standing + 1] += 1
                route += 1
        first_route[i + 1] = route
    for i in range(1, len(edge)):
        edge[i] += edge[i - 1]
    first_slot = edge[::_STANDINGS].copy()

    # A counting sort by standing. It is stable, so every part keeps the school's own order.
    routes, owner = np.empty(first_route[-1], ENTRY), np.empty(first_route[-1], np.int32)
    for slot in range(len(candidates)):
        c, route = school_at[slot], route_at[slot]
        for turn in range(4):
            for p in range(parts.first[c], parts.first[c + 1]):
                standing = standing_in(parts, p, claims_at[slot])
                if standing != BARRED and _turn(parts, p, standing, open_first) == turn:
                    at = edge[_STANDINGS * p + standing]
                    edge[_STANDINGS * p + standing] += 1
                    routes[route].school, routes[route].slot, owner[at] = p, at, applicant[slot]
                    route += 1
    return first_route, routes, first_slot, owner


@step
def seats_of_part(parts: Parts, p: int, seats: int, left: int) -> int:
    """Return a part's seats in a school of this size, where the earlier parts have left so many."""
    rule = parts.rules[p]
    if rule.tag < 0:
        return left if rule.tag == OPEN else _UNLIMITED
    # The margin makes 0.29 of 100 seats 29, though the product of the floats lies just below.
    size: int = min(left, rule.seats + int(rule.share * seats * (1 + 1e-12)))
    return size
