"""Put each school's possible applicants in priority order, with a lottery among equals."""

import numpy as np

from solver.arrays import Ints, Records
from solver.compiled import kernel
from solver.demand.draws import Draw
from solver.demand.ties import lottery_number, sort_range
from solver.market import Options


@kernel
def assign_slots(
    options: Options, draw: Draw, tastes: Records, candidates: Records, multiple: bool
) -> tuple[Ints, Ints]:
    """Give every candidate its slot. Return each school's first slot, and each slot's student."""
    tiers = options.first_tier[-1]
    edge = np.zeros(tiers + 2, np.int32)
    for i in range(len(candidates)):
        edge[options.tier[candidates[i].option] + 2] += 1
    largest_tier = 0
    for tier in range(2, tiers + 2):
        largest_tier = max(largest_tier, edge[tier])
        edge[tier] += edge[tier - 1]

    # A counting sort. Afterwards tier t has the slots edge[t]..edge[t + 1] - 1.
    owner, holder = np.empty(len(candidates), np.int32), np.empty(len(candidates), np.int32)
    for s in range(len(tastes)):
        for i in range(tastes[s].first, tastes[s].end):
            tier = options.tier[candidates[i].option]
            slot = edge[tier + 1]
            edge[tier + 1] += 1
            candidates[i].slot, owner[slot], holder[slot] = slot, s, i

    number, order = np.empty(largest_tier), np.empty(largest_tier, np.int32)
    student = np.empty(largest_tier, np.int32)
    first_slot = np.empty(len(options.capacity) + 1, np.int32)
    first_slot[-1] = len(candidates)
    for c in range(len(options.capacity)):
        first_slot[c] = edge[options.first_tier[c]]
        for tier in range(options.first_tier[c], options.first_tier[c + 1]):
            first, size = edge[tier], edge[tier + 1] - edge[tier]
            if size < 2:
                continue
            for i in range(size):
                student[i], order[i] = owner[first + i], i
                number[i] = lottery_number(draw.salt, draw.ticket[student[i]], c * multiple)
            sort_range(number, order, 0, size)
            for i in range(size):
                if order[i] != i:
                    owner[first + i] = student[order[i]]
                    candidates[holder[first + order[i]]].slot = first + i
    return first_slot, owner
