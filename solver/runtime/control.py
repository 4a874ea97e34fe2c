"""How a caller watches a solve and ends it early."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from solver.runtime.arrays import Ints
from solver.runtime.threads import Threads

Item = TypeVar("Item")
StopReason = Literal["optimal", "converged", "time_limit", "stopped_by_user"]
Phase = Literal["preparing", "searching", "certifying", "evaluating"]


@dataclass(frozen=True)
class Best:
    """The best plan of a search so far."""

    method: str
    extra_seats: Ints
    objective: float
    baseline_objective: float
    lower_bound: float | None
    seconds: float


@dataclass(frozen=True)
class Progress:
    phase: Phase
    fraction: float  # of this phase
    best: Best | None = None


@dataclass(frozen=True)
class Control:
    threads: Threads = field(default_factory=Threads)
    stop_requested: Callable[[], bool] = lambda: False
    report: Callable[[Progress], None] = lambda progress: None

    def quietly(self) -> "Control":
        return Control(self.threads, self.stop_requested)

    def with_grace(self, seconds: float) -> "Control":
        """Return a control that obeys a stop only so long after it. So small work stays whole."""
        seen: list[float] = []

        def stop_requested() -> bool:
            if not seen and self.stop_requested():
                seen.append(time.monotonic())
            return bool(seen) and time.monotonic() > seen[0] + seconds

        return replace(self, stop_requested=stop_requested)

    def until_stopped(self, items: Iterable[Item], least: int = 1) -> Iterator[Item]:
        for i, item in enumerate(items):
            if i >= least and self.stop_requested():
                return
            yield item


class Interrupted(Exception):
    """The clock or a user ended a search. Its best plan so far stands."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason: StopReason = reason


class TooLarge(Exception):
    """A method would need more memory than allowed. The message says what to do instead."""


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock, and the user's wish to stop before it."""

    at: float = float("inf")
    stop_requested: Callable[[], bool] = lambda: False

    def remaining(self) -> float:
        return self.at - time.monotonic()

    def check(self) -> None:
        if self.stop_requested():
            raise Interrupted("stopped_by_user")
        if self.remaining() <= 0:
            raise Interrupted("time_limit")

    def share(self, fraction: float) -> "Deadline":
        """Return the deadline for a step that may take this share of the remaining time."""
        return Deadline(time.monotonic() + fraction * self.remaining(), self.stop_requested)


NO_DEADLINE = Deadline()
