"""One part of a job in the solver process: its inputs, its searches, and its progress."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from app.planning.inputs import strategy_of
from app.planning.parts import Searches, SearchResult
from app.planning.rules import named_seats, seats_of
from app.schemas.jobs import JobProgress
from app.schemas.requests import SearchingJob
from app.schemas.results import TrainingFigures
from app.store.arrays import unpack
from solver.model.problem import Problem
from solver.model.rules import Rules
from solver.runtime.arrays import Ints
from solver.runtime.control import Best, Control, Progress, StopReason
from solver.scenarios.sample import Sample
from solver.solve import solve
from worker.messages import Task, Update

_SECONDS_BETWEEN_UPDATES = 0.1


class Work:
    def __init__(self, task: Task, control: Control, send: Callable[[Update], None]) -> None:
        self.task, self.outline, self._control, self._send = task, task.outline, control, send
        self.instance = unpack(task.outline, task.arrays)
        self.searches: Searches = {}
        self._progress = JobProgress(
            phase="preparing", fraction=0, best_objective=None, lower_bound=None
        )
        self._started, self._sent = time.monotonic(), 0.0

    def stage(self, first: float, last: float, search: str = "", scenarios: int = 0) -> Control:
        """Return the control for a stage that spans this share of the part's progress."""

        def report(progress: Progress) -> None:
            fraction = max(self._progress.fraction, first + (last - first) * progress.fraction)
            changed = progress.phase != self._progress.phase
            self._progress.phase, self._progress.fraction = progress.phase, fraction
            if changed or time.monotonic() - self._sent > _SECONDS_BETWEEN_UPDATES:
                if progress.best:
                    self._note(search, self._found(progress.best, scenarios, None))
                self._send(self.update())
                self._sent = time.monotonic()

        return replace(self._control, report=report)

    def update(self) -> Update:
        searches = {name: found.model_dump() for name, found in self.searches.items()}
        return Update(self._progress.model_dump(), searches)

    def sample(self, problem: Problem, rules: Rules, first_search: str) -> Sample:
        """A plan that an earlier attempt saved must not be judged on fewer scenarios."""
        return Sample(problem, rules, self.stage(0, 0.1), whole=first_search in self.task.searches)

    def search(
        self,
        name: str,
        request: SearchingJob,
        sample: Sample,
        rules: Rules,
        span: tuple[float, float],
        known_plans: Sequence[Ints] = (),
    ) -> SearchResult:
        """The first search's clock includes building its sample."""
        if self.task.stop_requested and name in self.task.searches:
            # Stopped after a worker died: the search will not run, so its saved plan must stand.
            known_plans = [*known_plans, seats_of(self.outline, self.task.searches[name].plan)]
        scenarios, strategy = len(sample.scenarios), strategy_of(request, self.task.limits)
        control = self.stage(*span, name, scenarios)
        solution = solve(sample, rules, strategy, control, self._started, known_plans)
        self._started = time.monotonic()
        found = self._found(solution.best, scenarios, solution.stop_reason)
        found.warnings = solution.warnings
        for rule, extra_seats in solution.rules_of_thumb.items():
            found.rules_of_thumb[rule] = named_seats(self.outline, extra_seats)
        self._note(name, found)
        return found

    def _note(self, name: str, found: SearchResult) -> None:
        self.searches[name] = found
        self._progress.best_objective = found.training.objective
        self._progress.lower_bound = found.training.lower_bound

    def _found(self, best: Best, scenarios: int, stop_reason: StopReason | None) -> SearchResult:
        gap = None
        if best.lower_bound == best.objective:
            gap = 0.0
        elif best.lower_bound is not None and best.objective:
            gap = (best.objective - best.lower_bound) / abs(best.objective)
        training = TrainingFigures(
            method=best.method,
            scenarios=scenarios,
            objective=best.objective,
            baseline_objective=best.baseline_objective,
            lower_bound=best.lower_bound,
            gap=gap,
            stop_reason=stop_reason,
            seconds=round(best.seconds, 3),
        )
        return SearchResult(plan=named_seats(self.outline, best.extra_seats), training=training)
