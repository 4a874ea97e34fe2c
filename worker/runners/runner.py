"""What all kinds of job with an evaluation have in common: their steps, in order."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from app.planning.inputs import job_rules
from app.planning.parts import BATCH_NAMES, CHANCES, estimates_chances, rehearsal_names
from app.schemas.results import AnyResult
from solver.analysis.evaluation import Experiment
from solver.analysis.outcomes import Evaluation
from solver.model.problem import Model, Problem
from solver.rehearsal import Case, rehearse
from solver.runtime.arrays import Arrays, Floats, Ints
from solver.runtime.control import Interrupted
from solver.runtime.notice import Notice
from solver.scenarios.chances import RESAMPLES, Clearances, estimate_chances
from worker.runners.experiments import evaluation_extent
from worker.runners.work import Work

_FEW_SCENARIOS = 16


class Runner(ABC):
    """A job estimates chances, rehearses, searches, and evaluates in batches.

    Each step is a function of the request and of earlier steps, so it may run in any part.
    """

    def __init__(self, work: Work) -> None:
        self.work, self.outline = work, work.outline
        self.rules = job_rules(work.outline, work.request)
        self._estimates_chances = estimates_chances(work.request, work.outline)

    @abstractmethod
    def search(self, part: str | None) -> None:
        """Run the searches of this part, or else all that have not ended."""

    @abstractmethod
    def cases(self) -> list[Case]:
        """Return the questions that are rehearsed."""

    @abstractmethod
    def experiments(self) -> dict[str, Experiment]:
        """Return what is to be evaluated, once the searches have ended."""

    @abstractmethod
    def result(self, found: dict[str, Evaluation]) -> AnyResult: ...

    def seat_range(self) -> tuple[Ints, Ints]:
        rules = self.rules.tightened()
        return rules.seats(rules.low), rules.seats(rules.high)

    def steps(self) -> dict[str, Callable[[], Arrays]]:
        rehearsals = enumerate(rehearsal_names(self.work.request, self.outline), 1)
        return (
            {CHANCES: self._estimate_chances}
            | {name: partial(self.rehearse, year) for year, name in rehearsals}
            | {name: partial(self._batch, b) for b, name in enumerate(BATCH_NAMES)}
        )

    def step(self, name: str) -> Arrays:
        return self.work.step(name, self.steps()[name])

    def run_part(self, part: str) -> Arrays:
        """Run a part that is not the final one, and return what it hands over."""
        few = evaluation_extent(self.work).most <= _FEW_SCENARIOS
        needed = CHANCES, *(BATCH_NAMES if few else BATCH_NAMES[:1])  # even after a stop
        if part not in self.steps():
            self.search(part)
        elif part in needed or not self.work.task.stop_requested:
            return self.step(part)
        return {}

    def finish(self) -> AnyResult:
        self.rehearsals(count=1)
        self.search(None)
        batches = [self.step(name) for name in BATCH_NAMES if self.planned_experiments]
        found = {
            name: experiment.joined([_within(batch, f"{name}: ") for batch in batches])
            for name, experiment in self.planned_experiments.items()
        }
        result = self.result(found)
        if any(
            found[name].scenarios < each.extent.fewest
            for name, each in self.planned_experiments.items()
        ):
            text = "The stop cut the evaluation short, so its figures are less precise than usual."
            result.warn(Notice("evaluation_stopped", text))
        if self._estimates_chances and self.step(CHANCES)["resamples"] < RESAMPLES:
            text = "The stop cut the estimate of families' chances short, so all figures are rough."
            result.warn(Notice("evaluation_stopped", text))
        return result

    def problem(self, model: Model | None = None) -> Problem:
        """Return the job's problem, with the chances that all its parts share."""
        problem = self._with_chances
        return (
            replace(problem, behavior=replace(problem.behavior, model=model)) if model else problem
        )

    def rehearsals(self, count: int | None = None) -> list[Floats]:
        """Return those that no stop has prevented, as `rehearse` gives them."""
        steps = map(self.step, rehearsal_names(self.work.request, self.outline)[:count])
        return [each["effects"] for each in steps if each]

    @cached_property
    def _with_chances(self) -> Problem:
        if not self._estimates_chances:
            return self.work.problem
        chances = Clearances(**self.step(CHANCES)).chances()
        return replace(self.work.problem, estimated_chances=chances)

    def _estimate_chances(self) -> Arrays:
        fewest, most = self.seat_range()
        limits, control = (np.minimum(fewest, 0), np.maximum(most, 0)), self.work.stage((0, 0.05))
        return estimate_chances(self.work.problem, *limits, control)._asdict()

    def rehearsed_problem(self) -> Problem:
        return self.problem()

    def rehearse(self, year: int, cases: list[Case] | None = None) -> Arrays:
        problem, searched = self.rehearsed_problem(), self.work.searches or self.work.task.searches
        control = self.work.patient_stage("evaluating" if searched else "preparing", (0, 0))
        try:
            return {"effects": rehearse(problem, cases or self.cases(), year, control)}
        except Interrupted:
            return {}

    @cached_property
    def planned_experiments(self) -> dict[str, Experiment]:
        self.search(None)
        return self.experiments()

    def _batch(self, b: int) -> Arrays:
        arrays: Arrays = {}
        width = 0.3 / len(BATCH_NAMES) / len(self.planned_experiments)
        for i, (name, experiment) in enumerate(self.planned_experiments.items()):
            first = 0.7 + width * (b * len(self.planned_experiments) + i)
            control = self.work.patient_stage("evaluating", (first, first + width))
            arrays |= {f"{name}: {key}": each for key, each in experiment.batch(b, control).items()}
        return arrays


def _within(arrays: Arrays, prefix: str) -> Arrays:
    return {
        key.removeprefix(prefix): each for key, each in arrays.items() if key.startswith(prefix)
    }
