"""Put each school's possible applicants in priority order, with a lottery among equals."""

import numpy as np

from solver.demand.draws import Draw
from solver.demand.ties import lottery_number, sort_range
from solver.model.market import Options
from solver.runtime.arrays import Floats, Ints, Records
from solver.runtime.compiled import kernel, step
from solver.runtime.prefetch import AHEAD, prefetch


@kernel
def assign_slots(
    options: Options, draw: Draw, tastes: Records, candidates: Records, multiple: bool
) -> tuple[Ints, Ints]:
    """Give every candidate its slot. Return each school's first slot, and each slot's student.

    A counting sort by tier, after which tier t has the slots edge[t]..edge[t + 1] - 1.
    """
    tier = np.zeros(len(candidates) + 2 * AHEAD, np.int32)
    for i in range(len(candidates)):
        tier[i] = options.tier[candidates[i].option]
    edge = np.zeros(options.first_tier[-1] + 2, np.int32)
    for i in range(len(candidates)):
        prefetch(edge, tier[i + 2 * AHEAD])
        edge[tier[i] + 2] += 1
    largest_tier, total = 0, 0
    for t in range(2, len(edge)):
        largest_tier, total = max(largest_tier, edge[t]), total + edge[t]
        edge[t] = total

    owner, number = np.empty(len(candidates), np.int32), np.empty(len(tastes))
    order = np.arange(len(tastes), dtype=np.int32)
    # With strict priorities only copies of one student tie, and one lottery orders them everywhere.
    settled = not multiple and options.first_tier[-1] == len(options.school)
    if settled:
        _order_copies(draw, order, number)
    for s in order:
        for i in range(tastes[s].first, tastes[s].end):
            prefetch(edge, tier[i + 2 * AHEAD])
            prefetch(owner, edge[tier[i + AHEAD] + 1])
            slot = edge[tier[i] + 1]
            edge[tier[i] + 1] += 1
            candidates[i].slot, owner[slot] = slot, s

    for c in range(len(options.capacity) if largest_tier > 1 and not settled else 0):
        for t in range(options.first_tier[c], options.first_tier[c + 1]):
            if edge[t + 1] - edge[t] > 1:
                tied = owner[edge[t] : edge[t + 1]]
                for i in range(len(tied)):
                    number[i] = lottery_number(draw.salt, draw.ticket[tied[i]], c * multiple)
                sort_range(number, tied, 0, len(tied))
                _move_to_slots(tastes, candidates, tied, c, edge[t])
    return edge[options.first_tier], owner


@step
def _order_copies(draw: Draw, order: Ints, number: Floats) -> None:
    """Copies of a student stand together. Put each such run in the order of the lottery."""
    first = 0
    for end in range(1, len(order) + 1):
        if end == len(order) or draw.origin[end] != draw.origin[first]:
            if end - first > 1:
                for s in range(first, end):
                    number[s] = lottery_number(draw.salt, draw.ticket[s], 0)
                sort_range(number, order, first, end)
            first = end


@step
def _move_to_slots(tastes: Records, candidates: Records, tied: Ints, c: int, first: int) -> None:
    for i in range(len(tied)):
        prefetch(tastes, tied[min(i + AHEAD, len(tied) - 1)])
        at = tastes[tied[i]].first
        while candidates[at].school != c:
            at += 1
        candidates[at].slot = first + i
