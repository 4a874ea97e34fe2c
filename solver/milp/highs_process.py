"""The process in which HiGHS runs. Its time limit is soft, so the parent kills it instead."""

from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import highspy
import numpy as np

from solver.milp.model import Program
from solver.runtime.arrays import Flags, Floats, Ints


class Solve(NamedTuple):
    """A request. Whatever it leaves out stays as it was, the basis included."""

    options: dict[str, Any]
    integer: Flags
    watched: Ints  # the variables whose values are sent with each improving solution
    cost: Floats | None = None
    fixed: Floats | None = None  # values that the watched variables keep, for this solve alone
    start: Floats | None = None  # whole, as HiGHS reports false bounds while completing a part
    new_row: tuple[Ints, Floats, float] | None = None  # variables, coefficients, low


class Improved(NamedTuple):
    values: Floats


class Bounded(NamedTuple):
    bound: float


class Finished(NamedTuple):
    status: str  # "optimal", "infeasible", or HiGHS's own words
    bound: float  # of a search with integer variables
    values: Floats | None
    duals: Floats | None


class _Solver:
    def __init__(self, connection: Connection, program: Program) -> None:
        self._connection, self._program, self._highs = connection, program, highspy.Highs()
        self._set({"output_flag": False, "threads": 1})
        self._columns = np.arange(len(program.cost), dtype=np.int32)
        self._watched: Ints = self._columns[:0]
        self._integer, self._bound = np.zeros(len(program.cost), bool), -np.inf
        _checked(
            self._highs.passModel(
                *(len(program.cost), len(program.row_low), len(program.value)),
                *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, program.offset),
                *(program.cost, program.low, program.high, program.row_low, program.row_high),
                *(program.start, program.column, program.value, self._integer.astype(np.int32)),
            )
        )
        self._highs.cbMipImprovingSolution.subscribe(self._on_solution)
        self._highs.cbMipInterrupt.subscribe(self._on_progress)

    def solve(self, request: Solve) -> Finished:
        highs, columns = self._highs, self._columns
        self._set(request.options)
        self._watched, self._bound = request.watched, -np.inf
        if (request.integer != self._integer).any():
            self._integer = request.integer
            kinds = self._integer.astype(np.uint8)
            _checked(highs.changeColsIntegrality(len(columns), columns, kinds))
        if request.cost is not None:
            _checked(highs.changeColsCost(len(columns), columns, request.cost))
        if request.new_row:
            index, value, least = request.new_row
            _checked(highs.addRow(least, np.inf, len(index), index.astype(np.int32), value))
        if request.start is not None:
            _checked(highs.setSolution(len(columns), columns, request.start))
        if request.fixed is None:
            return self._run()
        watched = request.watched.astype(np.int32)
        _checked(highs.changeColsBounds(len(watched), watched, request.fixed, request.fixed))
        finished = self._run()
        low, high = self._program.low[watched], self._program.high[watched]
        _checked(highs.changeColsBounds(len(watched), watched, low, high))
        return finished

    def _run(self) -> Finished:
        highs = self._highs
        highs.run()
        status, solution, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
        names = {highspy.HighsModelStatus.kOptimal: "optimal"}
        names[highspy.HighsModelStatus.kInfeasible] = "infeasible"
        return Finished(
            status=names.get(status) or highs.modelStatusToString(status),
            bound=info.mip_dual_bound if self._integer.any() and status in names else -np.inf,
            values=np.array(solution.col_value) if info.primal_solution_status else None,
            duals=np.array(solution.row_dual) if solution.dual_valid else None,
        )

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            _checked(self._highs.setOptionValue(name, value))

    def _on_solution(self, event: Any) -> None:
        self._connection.send(Improved(np.asarray(event.data_out.mip_solution)[self._watched]))

    def _on_progress(self, event: Any) -> None:
        if self._bound < event.data_out.mip_dual_bound < np.inf:
            self._bound = event.data_out.mip_dual_bound
            self._connection.send(Bounded(self._bound))


def _checked(status: Any) -> None:
    """HiGHS reports a bad call by its return value alone."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a call")


def serve(connection: Connection) -> None:
    solver = _Solver(connection, connection.recv())
    while True:
        connection.send(solver.solve(connection.recv()))
