"""What every method works on: a sample, the rules, a deadline, and the best plan so far."""

import contextlib
import copy
import time
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from solver.demand.draws import Stream, generator
from solver.model.rules import Rules
from solver.model.strategy import METHODS, Strategy
from solver.runtime.arrays import Floats, Ints, starts
from solver.runtime.control import Best, Control, Deadline, Interrupted, Phase, Progress
from solver.runtime.notice import Notice
from solver.scenarios.sample import Sample
from solver.scenarios.walks import Trials

Changes = tuple[tuple[int, int], ...]  # (school, units) where a plan differs from the current one

SOLVER_TOLERANCE = 1e-8  # relative; how far a bound from HiGHS may stand from what it proves
_WIDEST_PROOF = 1e-4  # in points, so that large weights cannot hide whole ranks in that tolerance


class Run:
    def __init__(
        self, sample: Sample, rules: Rules, strategy: Strategy, control: Control, started: float
    ) -> None:
        self.sample, self.rules, self.strategy = sample, rules, strategy
        self.deadline = Deadline(started + strategy.time_limit, control.stop_requested)
        self.rng = generator(sample.problem.sampling, Stream.SEARCH)
        self.method = next(k for k, kind in METHODS.items() if isinstance(strategy.method, kind))
        self.phase: Phase = "searching"
        self.warnings: list[Notice] = []
        self._control, self._started, self._fraction = control, started, 0.0
        self._bounds: list[float] = []
        self.best = rules.starting_plan()
        self.best_value = sample.move_to(self.best)
        self.history = [(sample.work, self.best_value)]  # of the best plan

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def lower_bound(self) -> float | None:
        """The highest bound found that no known plan refutes."""
        slack = self._bound_slack
        valid = [bound for bound in self._bounds if bound <= self.best_value + slack]
        if not valid:
            return None
        return (
            self.best_value
            if max(valid) >= self.best_value - min(slack, _WIDEST_PROOF)
            else max(valid)
        )

    @property
    def has_refuted_bound(self) -> bool:
        return any(bound > self.best_value + self._bound_slack for bound in self._bounds)

    @property
    def proved(self) -> bool:
        return self.lower_bound == self.best_value

    @property
    def _bound_slack(self) -> float:
        return SOLVER_TOLERANCE * max(abs(self.best_value), self.sample.baseline)

    def offer(self, units: Ints, value: float) -> bool:
        """Keep a plan if it is better, or as good with less change. Return whether it is better."""
        better = value < self.best_value - self.sample.tolerance
        if better or (
            value <= self.best_value + self.sample.tolerance
            and self.rules.spent(np.abs(units)) < self.rules.spent(np.abs(self.best))
        ):
            if self.sample.breaks_min_use(units):
                return False
            self.best, self.best_value = units.copy(), value
            self.history.append((self.sample.work, value))
            self.report()
        return better

    def step_to(self, units: Ints) -> bool:
        """Move to an allowed plan, less the units that it leaves underused, if that is better."""
        sample = self.sample
        before, value = sample.units, sample.value
        sample.move_to(units)
        sample.drop_underused()
        if better := sample.value < value - sample.tolerance:
            self.offer(sample.units, sample.value)
        else:
            sample.move_to(before)
        return better

    def try_plan(self, units: Ints) -> float:
        """Make an allowed plan the current one, offer it, and return its value."""
        self.offer(units, self.sample.move_to(units))
        return self.sample.value

    def try_changes(self, plans: Iterable[Changes], batch_size: int) -> Iterator[int]:
        """Offer plans near the current one in batches, yielding how many have been tried."""
        remaining, tried = iter(plans), 0
        while batch := list(islice(remaining, batch_size)):
            values = self.sample.value + self._changes(batch)
            for i in np.argsort(values, kind="stable"):  # the best may break min_use
                if values[i] > self.best_value + self.sample.tolerance:
                    break
                units = self.sample.units.copy()
                for school, level in batch[i]:
                    units[school] = level
                self.offer(units, float(values[i]))
            tried += len(batch)
            yield tried

    def _changes(self, batch: list[Changes]) -> Floats:
        flat = np.array([change for plan in batch for change in plan], np.int64).reshape(-1, 2)
        trials = Trials(starts([len(plan) for plan in batch]), flat[:, 0], flat[:, 1])
        return self.sample.changes(trials, self.deadline)

    @contextlib.contextmanager
    def share_of_time(self, fraction: float) -> Iterator[None]:
        """Give a step part of the remaining time, and go on when it runs out."""
        deadline = self.deadline
        self.deadline = deadline.share(fraction)
        try:
            yield
        except Interrupted:
            deadline.check()
        finally:
            self.deadline = deadline

    @contextlib.contextmanager
    def on_first_scenarios(self, count: int, keep: bool = True) -> Iterator["Run"]:
        """Yield a run on part of the sample. However it ends, its best plan may then be kept."""
        part = copy.copy(self)
        part.sample, part.history = self.sample.first(count), []
        part.best, part.best_value = part.sample.units, part.sample.value
        part._control = Control(self._control.threads, report=lambda progress: self.report())
        try:
            yield part
        finally:
            part.sample.move_to(self.sample.units)
            self.sample.work = part.sample.work
            if keep:
                self.step_to(part.best)

    def add_bound(self, bound: float) -> None:
        if np.isfinite(bound) and bound not in self._bounds[-1:]:
            self._bounds.append(float(bound))
            self.report()

    def report(self, fraction: float = 0.0) -> None:
        """Tell the caller of the best plan, and of the share of the work that is done."""
        elapsed = self.seconds / self.strategy.time_limit
        self._fraction = min(1.0, max(self._fraction, fraction, elapsed))
        self._control.report(Progress(self.phase, self._fraction, self.snapshot()))

    def snapshot(self) -> Best:
        return Best(
            method=self.method,
            extra_seats=self.rules.seats(self.best),
            objective=self.best_value,
            baseline_objective=self.sample.baseline,
            lower_bound=self.lower_bound,
            seconds=self.seconds,
        )
