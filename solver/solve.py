"""Choose a plan on the training scenarios."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.analysis.thumb import rules_of_thumb
from solver.methods.annealing import anneal
from solver.methods.assignment import assignment_heuristic
from solver.methods.certify import certify
from solver.methods.enumeration import can_enumerate, enumerate_plans
from solver.methods.exact import solve_exactly
from solver.methods.lagrangian import lagrangian_heuristic
from solver.methods.local_search import local_search
from solver.methods.run import Run
from solver.methods.search.iterated import search
from solver.methods.trim import trim
from solver.model import strategy as methods
from solver.model.rules import Rules
from solver.model.strategy import Strategy
from solver.runtime.arrays import Ints
from solver.runtime.control import Best, Control, Deadline, Interrupted, StopReason
from solver.scenarios.sample import Sample

_AUTO_ENUMERATION_SECONDS = 6.0
_GRACE_SECONDS = 1.0  # to tidy a plan after the clock or a user ended its search


@dataclass(frozen=True)
class Solution:
    best: Best
    stop_reason: StopReason
    rules_of_thumb: dict[str, Ints]  # in extra seats
    warnings: list[str]


def solve(
    sample: Sample,
    rules: Rules,
    strategy: Strategy,
    control: Control,
    started: float | None = None,
    known_plans: Sequence[Ints] = (),
) -> Solution:
    """Return a plan no worse than the known ones. The time limit runs from `started`."""
    started = started or time.monotonic()
    thumbs = rules_of_thumb(sample, rules)
    run = Run(sample, rules.tightened(_enough_seats(sample, rules)), strategy, control, started)
    for extra_seats in known_plans:
        _try_within_limits(run, extra_seats // rules.seats_per_unit)
    run.report()
    reason: StopReason = "converged"
    try:
        _run_method(run, list(thumbs.values()))
        trim(run)
        if strategy.certify and not run.proved:
            certify(run, control.threads.count)
    except Interrupted as interruption:
        reason = interruption.reason
    run.deadline = Deadline(time.monotonic() + _GRACE_SECONDS)
    with contextlib.suppress(Interrupted):
        trim(run)
    run.best_value = sample.restart(run.best)
    if run.has_refuted_bound:
        run.warnings.append(
            "A bound from HiGHS lay above the value of a known plan, so it was dropped."
        )
    if strategy.certify and run.lower_bound is None:
        run.warnings.append("No valid lower bound was found, because the search ended too soon.")
    thumb_seats = {name: rules.seats(units) for name, units in thumbs.items()}
    return Solution(run.snapshot(), "optimal" if run.proved else reason, thumb_seats, run.warnings)


def _run_method(run: Run, thumbs: list[Ints]) -> None:
    match run.strategy.method:
        case methods.Auto() if can_enumerate(run, _AUTO_ENUMERATION_SECONDS):
            run.method = "enumerate"
            _try_rules_of_thumb(run, thumbs)
            enumerate_plans(run)
        case methods.Auto():
            run.method = "search"
            _search(run, thumbs, methods.Search())
        case methods.Search() as method:
            _search(run, thumbs, method)
        case methods.Enumerate():
            if not can_enumerate(run, 10 * _AUTO_ENUMERATION_SECONDS):
                _search(run, thumbs, methods.Search())  # the time limit may well come first
            _try_rules_of_thumb(run, thumbs)
            enumerate_plans(run)
        case methods.LocalSearch():
            local_search(run)
        case methods.Annealing() as method:
            anneal(run, method)
        case methods.Assignment():
            assignment_heuristic(run)
        case methods.Lagrangian() as method:
            lagrangian_heuristic(run, method)
        case methods.Milp() as method:
            solve_exactly(run, method)


def _search(run: Run, thumbs: list[Ints], method: methods.Search) -> None:
    _try_rules_of_thumb(run, thumbs)
    search(run, method)


def _try_rules_of_thumb(run: Run, thumbs: list[Ints]) -> None:
    """Even when cut short, the method that follows is then no worse than they are."""
    start = run.best
    for units in thumbs:
        _try_within_limits(run, units)
    run.sample.move_to(start)


def _try_within_limits(run: Run, units: Ints) -> None:
    """The seats that are cut off could never matter, so the plan is no worse for it."""
    run.try_plan(np.minimum(units, run.rules.high))


def _enough_seats(sample: Sample, rules: Rules) -> Ints:
    """Return, per school, the extra seats beyond which nothing changes in any scenario."""
    market, strategic = sample.problem.market, sample.problem.strategic
    sample.move_to(rules.low)
    demand = np.zeros(market.schools, np.int64)
    for matching, _ in sample.scenarios:
        first, end = matching.schools["first"], matching.schools["end"]
        if not strategic:  # a school's applicants are most when all others have fewest seats
            bits = np.unpackbits(matching.applied.view(np.uint8), bitorder="little")
            applied = np.concatenate([[0], np.cumsum(bits, dtype=np.int32)])
            first, end = applied[first], applied[end]
        demand = np.maximum(demand, end - first)
    enough = demand - market.capacity
    if strategic:
        chances = sample.builder.chances
        np.maximum.at(enough, market.school, chances.since[chances.start[1:] - 1])
    return np.asarray(enough, np.int64)
