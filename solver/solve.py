"""Choose a plan on the training scenarios."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.thumb import rules_of_thumb
from solver.methods.annealing import anneal
from solver.methods.assignment import assignment_heuristic
from solver.methods.certify import certify
from solver.methods.enumeration import can_enumerate, enumerate_plans
from solver.methods.exact import solve_exactly
from solver.methods.lagrangian import lagrangian_heuristic
from solver.methods.left_out import left_out
from solver.methods.local_search import local_search
from solver.methods.run import Run
from solver.methods.search.iterated import search
from solver.methods.trim import trim
from solver.model import strategy as methods
from solver.model.rules import Rules
from solver.model.strategy import Strategy
from solver.runtime.arrays import Ints
from solver.runtime.control import Best, Control, Deadline, Interrupted, StopReason
from solver.runtime.notice import Notice
from solver.scenarios.sample import Sample

_AUTO_ENUMERATION_SECONDS = 6.0
_GRACE_SECONDS = 1.0  # to tidy a plan after the clock or a user ended its search


@dataclass(frozen=True)
class Solution:
    best: Best
    stop_reason: StopReason
    rules_of_thumb: dict[str, Ints]  # in extra seats
    left_out: Ints  # extra seats, at the best schools that got none
    warnings: list[Notice]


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
    run = Run(sample, rules.tightened(enough_seats(sample, rules)), strategy, control, started)
    for extra_seats in known_plans:
        _try_within_limits(run, extra_seats // rules.seats_per_unit)
    run.report()
    reason: StopReason = "converged"
    try:
        _run_method(run, list(thumbs.values()))
        if strategy.certify and not run.proved:
            trim(run)
            certify(run, control.threads.count)
    except Interrupted as interruption:
        reason = interruption.reason
    grace = Deadline(time.monotonic() + _GRACE_SECONDS)
    run.deadline = (
        Deadline(stop_requested=control.stop_requested) if reason == "converged" else grace
    )
    nearest = np.zeros_like(run.best)
    with contextlib.suppress(Interrupted):
        trim(run)
        nearest = left_out(run) if strategy.explained else nearest
    run.best_value = sample.restart(run.best)
    if run.has_refuted_bound:
        text = "A bound lay above the value of a known plan, so it was dropped."
        run.warnings.append(Notice("bound_dropped", text))
    if strategy.certify and run.lower_bound is None:
        text = "No valid lower bound was found, because the search ended too soon."
        run.warnings.append(Notice("no_bound", text))
    thumb_seats = {name: rules.seats(units) for name, units in thumbs.items()}
    reason = "optimal" if run.proved else reason
    return Solution(_final(run), reason, thumb_seats, nearest, run.warnings)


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
    for units in thumbs:
        _try_within_limits(run, units)


def _try_within_limits(run: Run, units: Ints) -> None:
    """The seats that are cut off could never matter, so the plan is no worse for it."""
    run.sample.move_to(np.minimum(units, run.rules.high))
    run.sample.drop_underused()
    run.offer(run.sample.units, run.sample.value)


def _final(run: Run) -> Best:
    """Return the best plan's figures in the goal's own unit, without the tie-break."""
    sample, best = run.sample, run.snapshot()
    objective, bound = sample.goal_value(), best.lower_bound
    if bound is not None:
        bound = objective if run.proved else min(objective, bound - sample.most_tie_break())
    return replace(
        best, objective=objective, baseline_objective=sample.goal_baseline, lower_bound=bound
    )


def enough_seats(sample: Sample, rules: Rules) -> Ints:
    """Return, per school, the extra seats beyond which nothing changes in any scenario."""
    problem, market = sample.problem, sample.problem.market
    # In the plain model a school's applicants are most when all others have fewest seats.
    if plain := not problem.strategic and not problem.divided:
        sample.move_to(rules.low)
    enough = problem.admissions.seats_for(sample.most_applicants(plain)) - market.capacity
    if problem.strategic:
        chances = sample.builder.chances
        np.maximum.at(enough, market.school, chances.since[chances.start[1:] - 1])
    return np.asarray(enough, np.int64)
