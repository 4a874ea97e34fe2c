"""How each school's cutoff moves with its own seats, while all others keep theirs."""

import numpy as np

from solver.matching.chains import first_rejected, set_seats
from solver.matching.state import Matching
from solver.runtime.arrays import Ints, Records
from solver.runtime.compiled import kernel

# A slot. With nobody rejected, `first_rejected` is the end of the school's slots.
_POINT = np.dtype([("first_rejected", "i4")])


@kernel
def cutoff_curves(
    matching: Matching, fewest: Ints, stride: Ints, steps: Ints
) -> tuple[Ints, Records]:
    """Return a ragged array: school c with fewest[c] + k × stride[c] extra seats, k to steps[c]."""
    start = np.zeros(len(fewest) + 1, np.int64)
    for c in range(len(fewest)):
        start[c + 1] = start[c] + steps[c] + 1
    curves = np.empty(start[-1], _POINT)
    for c in range(len(fewest)):
        school = matching.schools[c]
        seats = school.seats
        for k in range(steps[c], -2, -1):  # downwards, which is cheaper; -1 restores the school
            set_seats(matching, c, school.capacity + fewest[c] + k * stride[c] if k >= 0 else seats)
            if k >= 0:
                point, rejected = curves[start[c] + k], first_rejected(matching, c)
                point.first_rejected = rejected if rejected >= 0 else school.end
    return start, curves
