"""Solve the relaxation in epochs of growing length. Each ends with a bound, so none is wasted.

A step's work is linear in the undecided applications. The budget enters as one price, so markets
that share no students do not slow each other down.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from functools import partial
from typing import TypeVar

import numpy as np

from solver.milp.applications import truthful_applications
from solver.milp.relaxation.block import Block
from solver.milp.relaxation.levels import Levels, Plan, Relaxed
from solver.milp.relaxation.steps import Pace
from solver.milp.sizes import Sizes
from solver.model.rules import Rules
from solver.runtime.arrays import Floats
from solver.runtime.control import Deadline
from solver.runtime.threads import Threads
from solver.scenarios.sample import Sample

Item = TypeVar("Item")
Result = TypeVar("Result")

_BLOCK_STUDENTS = 40_000  # enough to outweigh a call, and few enough for the cache
_FIRST_EPOCH = 20  # steps
_FIRST_BALANCE = 4.0  # times the mean cost of passing an application


def relax(
    sample: Sample, rules: Rules, scenarios: range, deadline: Deadline, threads: Threads
) -> Iterator[Relaxed]:
    """Yield bounds on the mean over these scenarios, without end. They tend to the optimum's."""
    levels = Levels(rules, Sizes.of(sample.problem, rules))
    blocks = _blocks(sample, levels, scenarios, deadline, threads)
    shares = [blocks[i :: threads.count] for i in range(min(threads.count, len(blocks)))]
    uses, costs = np.zeros(levels.size), np.zeros(levels.size)
    for block in blocks:
        block.count_uses(uses)
    plan = Plan(levels, len(scenarios), sample.problem.objective.cost_weight, uses)
    mean_cost = sum(b.total_cost for b in blocks) / max(1, sum(b.size for b in blocks))
    balance, steps = _FIRST_BALANCE * mean_cost or 1.0, 0
    while True:
        length = max(_FIRST_EPOCH, steps // 2)
        for k in range(length):
            pace = Pace(balance, 1 / (k + 2) if k + 1 < length else 0.0)
            vector, plan_moved = plan.advance(costs, pace)
            results = _side_by_side(threads, partial(_advance, vector, pace, deadline), shares)
            costs = np.sum([share_costs for share_costs, _ in results], axis=0)
        steps += length
        least = _side_by_side(threads, lambda block: block.bound(levels.size), blocks)
        yield plan.relaxed(sum(least), costs)
        # Variables and prices converge fastest when they have equally far to go.
        variables, prices = np.sum([moved for _, moved in results], axis=0) + plan_moved
        if variables > 0 and prices > 0:
            balance = float(np.sqrt(balance * np.sqrt(prices / variables)))


def _blocks(
    sample: Sample, levels: Levels, scenarios: range, deadline: Deadline, threads: Threads
) -> list[Block]:
    def build(part: range) -> Block:
        deadline.check()
        table = truthful_applications(
            sample, levels.rules, levels.sizes, part, lambda size: deadline.check()
        )
        return Block(*table, levels)

    students = len(sample.scenarios[0].matching.students) * len(scenarios)
    count = 1 + students // _BLOCK_STUDENTS
    if count > 1:
        count += -count % threads.count
    count = min(count, len(scenarios))
    return _side_by_side(threads, build, [scenarios[i::count] for i in range(count)])


def _advance(
    vector: Floats, pace: Pace, deadline: Deadline, blocks: list[Block]
) -> tuple[Floats, Floats]:
    costs, moved = np.zeros(len(vector)), np.zeros(2)
    for block in blocks:
        deadline.check()
        moved += block.advance(vector, pace, costs)
    return costs, moved


def _side_by_side(
    threads: Threads, function: Callable[[Item], Result], items: Iterable[Item]
) -> list[Result]:
    """Wait for all even if one is interrupted, since each borrows its scenarios' matchings."""
    first, *others = items
    if not others:
        return [function(first)]
    futures = [threads.pool.submit(function, item) for item in (first, *others)]
    wait(futures)
    return [future.result() for future in futures]
