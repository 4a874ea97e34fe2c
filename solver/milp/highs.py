"""HiGHS as the methods see it: a program in a process that ends with its `with` block."""

from collections.abc import Callable
from typing import Self

import numpy as np

from solver.milp.highs_process import Bounded, Finished, Improved, Solve
from solver.milp.model import Program
from solver.runtime.control import Deadline, TooLarge
from solver.runtime.process import Child, Died

_POLL_SECONDS = 0.05


class Highs:
    def __init__(self, program: Program) -> None:
        self._child, self._unsent = Child("solver.milp.highs_process"), [program]

    def submit(self, request: Solve) -> None:
        try:
            for message in (*self._unsent, request):
                self._child.send(message)
        except Died as death:
            raise _too_large(death) from None
        self._unsent = []

    def receive(self, timeout: float) -> Improved | Bounded | Finished | None:
        try:
            message: Improved | Bounded | Finished | None = self._child.receive(timeout)
        except Died as death:
            raise _too_large(death) from None
        return message

    def solve(
        self,
        request: Solve,
        deadline: Deadline,
        listen: Callable[[Improved | Bounded | None], None] = lambda news: None,
    ) -> Finished:
        self.submit(request)
        while not isinstance(message := self.receive(_POLL_SECONDS), Finished):
            listen(message)
            deadline.check()
        return message

    def close(self) -> None:
        self._child.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def relaxation(program: Program) -> Solve:
    """Return the request for the linear relaxation, which restarts from the last basis."""
    return Solve({"solver": "simplex"}, np.zeros_like(program.integer), np.zeros(0, np.int64))


def _too_large(death: Died) -> TooLarge:
    return TooLarge(
        f"The HiGHS process {death}. If the model is too large, use the method 'search',"
        " with 'certify' for a bound, or fewer scenarios."
    )
