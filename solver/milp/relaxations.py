"""Linear relaxations solved side by side, each in a HiGHS process of its own."""

import time
from collections.abc import Callable
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from solver.milp.formulation import Formulated
from solver.milp.highs import POLL_SECONDS, Highs, relaxation
from solver.milp.highs_process import Finished
from solver.runtime.arrays import Floats

Tag = TypeVar("Tag")


class Relaxed(NamedTuple):
    bound: float  # on the mean over the program's scenarios
    units: Floats | None  # the fractional plan


class Relaxations(Generic[Tag]):
    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._running: list[tuple[Tag, Formulated, Highs]] = []

    @property
    def has_room(self) -> bool:
        return len(self._running) < self._processes

    @property
    def running(self) -> list[Tag]:
        return [tag for tag, _, _ in self._running]

    def submit(self, tag: Tag, formulated: Formulated) -> None:
        highs = Highs(formulated.program)
        self._running.append((tag, formulated, highs))
        # The factorizing interior point method suits scenarios that only the plan ties together.
        highs.submit(relaxation(formulated.program, "hipo"))

    def next_finished(self, waiting: Callable[[], None]) -> tuple[Tag, Relaxed]:
        while True:
            for i, (tag, formulated, highs) in enumerate(self._running):
                if isinstance(finished := highs.receive(0), Finished):
                    del self._running[i]
                    highs.close()
                    return tag, _relaxed(formulated, finished)
            waiting()
            time.sleep(POLL_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for _, _, highs in self._running:
            highs.close()


def _relaxed(formulated: Formulated, finished: Finished) -> Relaxed:
    bound = -np.inf if finished.duals is None else formulated.program.bound_from(finished.duals)
    units = None if finished.values is None else finished.values[formulated.plan.units]
    return Relaxed(formulated.mean_bound(bound), units)
