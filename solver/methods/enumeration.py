"""Value every allowed plan, which proves the best one."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from solver.methods.run import Changes, Run
from solver.model.rules import Rules

_WORK_PER_SECOND = 1.5e8  # on two cores; only used to choose between methods


def enumerate_plans(run: Run) -> None:
    total = count_plans(run.rules, 10**6)
    run.sample.move_to(run.rules.low)
    for tried in run.try_changes(_plans_above_low(run.rules), batch_size=2048):
        run.report(tried / total if total <= 10**6 else 0.0)
    run.add_bound(run.best_value)


def can_enumerate(run: Run, seconds: float) -> bool:
    """Whether enumeration would take about this long at most, judged by size and not by a clock."""
    scenarios = run.sample.scenarios
    slots = len(scenarios[0].matching.owner) / run.sample.problem.market.schools
    chains = 60 * float(run.rules.seats_per_unit.mean())
    work_per_plan = 500 + len(scenarios) * (
        chains + (3 * slots if run.sample.problem.strategic else 0)
    )
    most = int(min(seconds * _WORK_PER_SECOND / work_per_plan, 1e9))
    return count_plans(run.rules, most) <= most


def count_plans(rules: Rules, most: int) -> int:
    """Return the number of plans, areas and sites aside, or some number above `most`."""
    slack, ways = rules.slack(rules.low), Counter({0.0: 1})
    for school in np.flatnonzero(rules.high > rules.low):
        cost, room = float(rules.unit_cost[school]), int(rules.high[school] - rules.low[school])
        grown: Counter[float] = Counter()
        total = 0
        for spent, count in ways.items():
            choices = min(room, int((slack - spent) / cost)) + 1
            total += count * choices
            if total > most or len(ways) * choices > 10**6:
                return most + 1
            for units in range(choices):
                grown[spent + units * cost] += count
        ways = grown
    return ways.total()


def _plans_above_low(rules: Rules) -> Iterator[Changes]:
    """Yield plans depth first, so that each differs little from the one before."""
    schools = np.flatnonzero(rules.high > rules.low).tolist()
    low, high = rules.low.tolist(), rules.high.tolist()
    cost = rules.unit_cost.tolist()
    cheapest = min((cost[school] for school in schools), default=np.inf)
    inner = [
        (each.group.tolist(), each.weight.tolist(), each.slack(rules.low).tolist())
        for each in rules.ceilings[:-1]
    ]
    # A frame: the plan, its slack, and the index in `schools` of the next school to raise.
    stack: list[tuple[Changes, float, int]] = [((), rules.slack(rules.low), 0)]
    yield ()
    while stack:
        plan, slack, index = stack.pop()
        if index == len(schools) or slack < cheapest:
            continue
        stack.append((plan, slack, index + 1))
        school = schools[index]
        if cost[school] > slack or any(
            sum((u - low[c]) * weight[c] for c, u in plan if group[c] == group[school])
            > spare[group[school]] - weight[school]
            for group, weight, spare in inner
        ):
            continue
        raised = bool(plan) and plan[-1][0] == school
        level = (plan[-1][1] if raised else low[school]) + 1
        if level <= high[school]:
            plan = (*(plan[:-1] if raised else plan), (school, level))
            yield plan
            stack.append((plan, slack - cost[school], index))
