"""A mixed-integer program, assembled from arrays a family of constraints at a time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.runtime.arrays import Flags, Floats, Ints
from solver.runtime.control import Deadline, TooLarge

ZERO, ONE = 0, 1  # two fixed variables, so that a constant can stand wherever a variable can
EACH = None  # as the rows of a term: one element for each row, in order

Term = tuple[Ints | None, ArrayLike, ArrayLike]  # rows, variables, coefficients


class Program(NamedTuple):
    """Minimize offset + cost · x, with row_low <= A x <= row_high and A in compressed rows."""

    cost: Floats
    offset: float
    low: Floats
    high: Floats
    integer: Flags
    row_low: Floats
    row_high: Floats
    start: Ints
    column: Ints
    value: Floats

    def matrix(self) -> Any:
        from scipy.sparse import csr_array  # the HiGHS process starts faster without scipy

        return csr_array((self.value, self.column, self.start), (len(self.row_low), len(self.cost)))

    def bound_from(self, duals: Floats) -> float:
        """Return the Lagrangian bound of any row multipliers, converged or not.

        It holds because every variable is bounded, and it rests on no tolerance of a solver.
        """
        side = np.where(duals > 0, self.row_low, self.row_high)
        usable = np.isfinite(side) & np.isfinite(duals)
        duals, side = np.where(usable, duals, 0.0), np.where(usable, side, 0.0)
        reduced = self.cost - self.matrix().T @ duals
        best = np.minimum(reduced * self.low, reduced * self.high)
        return float(self.offset + (duals * side).sum() + best.sum())


class Model:
    def __init__(self, max_size: int, deadline: Deadline) -> None:
        self.offset = 0.0
        self._max_size, self._deadline = max_size, deadline
        self._variables, self._rows, self._size = 0, 0, 0
        self._columns: list[list[Any]] = []
        self._sides: list[list[Any]] = []
        self._terms: list[list[Any]] = []
        self.variables(2, low=[0, 1], high=[0, 1])

    def expect(self, nonzeros: float) -> None:
        """Refuse before arrays of this size are made."""
        self._deadline.check()
        if self._size + nonzeros > self._max_size:
            raise TooLarge(
                f"The model needs more than {self._max_size:,} nonzeros, which is too large for"
                " memory. Use the method 'search', with 'certify' for a bound, or fewer scenarios."
            )

    def variables(
        self,
        count: int,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        self.expect(count)
        self._columns.append([np.broadcast_to(x, count) for x in (cost, low, high, integer)])
        self._variables += count
        return np.arange(self._variables - count, self._variables)

    def rows(
        self, count: int, terms: list[Term], low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> None:
        for rows, variables, coefficients in terms:
            index = np.arange(count) if rows is EACH else rows
            self.expect(len(index))
            parts = (np.broadcast_to(x, len(index)) for x in (variables, coefficients))
            self._terms.append([(index + self._rows).astype(np.int32), *parts])
            self._size += len(index)
        self._sides.append([np.broadcast_to(x, count) for x in (low, high)])
        self._rows += count

    def program(self) -> Program:
        from scipy.sparse import csr_array

        cost, low, high, integer = (np.concatenate(x) for x in zip(*self._columns, strict=True))
        row_low, row_high = (np.concatenate(x) for x in zip(*self._sides, strict=True))
        row, column, value = (np.concatenate(x) for x in zip(*self._terms, strict=True))
        self._deadline.check()
        constant = np.bincount(row[column == ONE], value[column == ONE], self._rows)
        kept = (column > ONE) & (value != 0)
        matrix = csr_array(
            (value[kept].astype(float), (row[kept], column[kept])), (self._rows, self._variables)
        )
        matrix.eliminate_zeros()
        return Program(
            cost=cost.astype(float),
            offset=self.offset,
            low=low.astype(float),
            high=high.astype(float),
            integer=integer,
            row_low=row_low - constant,
            row_high=row_high - constant,
            start=matrix.indptr.astype(np.int32),
            column=matrix.indices.astype(np.int32),
            value=matrix.data,
        )
