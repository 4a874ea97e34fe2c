"""One part of a job in the solver process: its inputs, its searches, and its progress."""

import io
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from app.instance import Instance
from app.planning.inputs import problem_of, strategy_of
from app.planning.parts import Searches, SearchResult
from app.planning.plans import named_seats, seats_of
from app.schemas.jobs import JobProgress
from app.schemas.requests import SearchingJob, stored_request
from app.schemas.results import TrainingFigures
from solver.model.problem import Problem
from solver.model.rules import Rules
from solver.runtime.arrays import Arrays, Ints
from solver.runtime.control import Best, Control, Phase, Progress, StopReason
from solver.scenarios.sample import Sample
from solver.solve import solve
from worker.messages import Task, Update

Span = tuple[float, float]  # a share of the part's progress

_SECONDS_BETWEEN_UPDATES = 0.1
_GRACE_SECONDS = 1.0  # that rehearsals and evaluations, together, go on for after a stop


class Work:
    def __init__(
        self, task: Task, instance: Instance, control: Control, send: Callable[[Update], None]
    ) -> None:
        self.task, self.outline, self._control, self._send = task, task.outline, control, send
        self.instance, self.request = instance, stored_request(task.request)
        self.searches: Searches = {}
        self._progress = JobProgress(
            phase="preparing", fraction=0, best_objective=None, lower_bound=None
        )
        self._patient, self._steps = control.with_grace(_GRACE_SECONDS), dict[str, Arrays]()
        self._started, self._sent = time.monotonic(), 0.0

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.instance, self.request)

    @property
    def stopped(self) -> bool:
        return self._control.stop_requested()

    def step(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return what the part of this name handed over; if there was none, compute it, once."""
        if name not in self._steps:
            handover = self.task.handovers.get(name)
            self._steps[name] = dict(np.load(io.BytesIO(handover))) if handover else compute()
        return self._steps[name]

    def stage(self, span: Span, search: str = "", scenarios: int = 0) -> Control:
        def report(progress: Progress) -> None:
            fraction = span[0] + (span[1] - span[0]) * progress.fraction
            changed = progress.phase != self._progress.phase
            self._progress.phase = progress.phase
            self._progress.fraction = max(self._progress.fraction, fraction)
            if changed or time.monotonic() - self._sent > _SECONDS_BETWEEN_UPDATES:
                if progress.best:
                    self.note(search, self._result(progress.best, scenarios, None))
                self._send(self.update())
                self._sent = time.monotonic()

        return replace(self._control, report=report)

    def patient_stage(self, phase: Phase, span: Span) -> Control:
        """Begin a stage that a stop cuts short only after a moment."""
        control = replace(self.stage(span), stop_requested=self._patient.stop_requested)
        control.report(Progress(phase, 0))
        return control

    def update(self) -> Update:
        searches = {name: found.model_dump() for name, found in self.searches.items()}
        return Update(self._progress.model_dump(), searches)

    def finished(self, name: str) -> bool:
        """Whether this search has ended, in this part, in another, or in an earlier attempt."""
        found = self.searches.get(name) or self.task.searches.get(name)
        if found and found.training.stop_reason:
            self.note(name, found)
        return bool(found and found.training.stop_reason)

    def sample(self, problem: Problem, rules: Rules, first_search: str) -> Sample:
        """A plan that an earlier attempt saved must not be judged on fewer scenarios."""
        self._started, whole = time.monotonic(), first_search in self.task.searches
        return Sample(problem, rules, self.stage((0.05, 0.1)), whole)

    def search(
        self, name: str, sample: Sample, rules: Rules, span: Span, known_plans: Sequence[Ints] = ()
    ) -> SearchResult:
        """The first search's clock includes building its sample."""
        assert isinstance(self.request, SearchingJob)
        if self.task.stop_requested and name in self.task.searches:
            # Stopped after a worker died: the search will not run, so its saved plan must stand.
            saved = seats_of(self.outline, self.task.searches[name].plan)
            known_plans = [
                *known_plans,
                rules.seats(rules.cut_to_budgets(saved // rules.seats_per_unit)),
            ]
        strategy, scenarios = strategy_of(self.request, self.task.limits), len(sample.scenarios)
        if sample.problem.sampling.replication:  # its value is of no use without a bound
            strategy = replace(strategy, certify=True)
        control = self.stage(span, name, scenarios)
        solution = solve(sample, rules, strategy, control, self._started, known_plans)
        self._started = time.monotonic()
        found = self._result(solution.best, scenarios, solution.stop_reason)
        found.warn(*solution.warnings)
        found.left_out = named_seats(self.outline, solution.left_out)
        for rule, extra_seats in solution.rules_of_thumb.items():
            found.rules_of_thumb[rule] = named_seats(self.outline, extra_seats)
        self.note(name, found)
        return found

    def note(self, name: str, found: SearchResult) -> None:
        self.searches[name] = found
        self._progress.best_objective = found.training.objective
        self._progress.lower_bound = found.training.lower_bound

    def _result(self, best: Best, scenarios: int, stop_reason: StopReason | None) -> SearchResult:
        training = TrainingFigures(
            method=best.method,
            scenarios=scenarios,
            objective=best.objective,
            baseline_objective=best.baseline_objective,
            lower_bound=best.lower_bound,
            gap=None,
            stop_reason=stop_reason,
            seconds=round(best.seconds, 3),
        )
        if (bound := best.lower_bound) is not None:
            gain, training.gain_bound = (
                best.baseline_objective - x for x in (best.objective, bound)
            )
            training.gain_bound_ratio = training.gain_bound / gain if gain > 0 else None
            if bound == best.objective or best.objective:
                training.gap = (best.objective - bound) / abs(best.objective or 1)
        return SearchResult(plan=named_seats(self.outline, best.extra_seats), training=training)
