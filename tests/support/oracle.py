"""The model in plain Python, with no pruning, caching or increments.

It shares only the random draws with the solver.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from solver.demand.draws import Source

MASK = 2**64 - 1


def lottery_number(salt, student, school):
    def splitmix(state):
        state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & MASK
        state = (state ^ state >> 27) * 0x94D049BB133111EB & MASK
        return state ^ state >> 31

    golden = 0x9E3779B97F4A7C15
    state = splitmix(salt + (int(student) + 1) * golden & MASK)
    return splitmix(state + (int(school) + 1) * golden & MASK) >> 11


def expected_utility(listed):
    """`listed` holds (utility, chance), best first."""
    value, reach = 0.0, 1.0
    for utility, chance in listed:
        value += reach * chance * utility
        reach *= 1 - chance
    return value


def reported(options, limit, model):
    """Return the positions listed among (utility, chance) pairs that stand best first."""
    everything = range(len(options))
    if model == "um" or len(options) <= limit:
        return list(everything)[:limit]
    if model == "ieum":
        return sorted(sorted(everything, key=lambda i: -options[i][0] * options[i][1])[:limit])
    chosen = []
    for _ in range(limit):
        lists = [sorted([*chosen, i]) for i in everything if i not in chosen]
        values = [expected_utility([options[i] for i in each]) for each in lists]
        chosen = next(
            each for each, v in zip(lists, values, strict=True) if v > max(values) - 1e-13
        )
    return chosen


def deferred_acceptance(lists, key, seats):
    """Return each student's school or None, in rounds. A lower key[student, school] wins."""
    position = [0] * len(lists)
    while True:
        school = [[*each, None][at] for each, at in zip(lists, position, strict=True)]
        rejected = []
        for c, room in enumerate(seats):
            applicants = [s for s, wanted in enumerate(school) if wanted == c]
            rejected += sorted(applicants, key=lambda s, c=c: key[s, c])[room:]
        if not rejected:
            return school
        for s in rejected:
            position[s] += 1


@dataclass
class Student:
    origin: int
    true_order: list
    utility: dict
    listed: list
    school: int | None = None
    cost: float = 0.0

    @property
    def true_rank(self):
        return [*self.true_order, None].index(self.school) + 1


def chance(chances, option, extra):
    steps = range(chances.start[option], chances.start[option + 1])
    return [chances.value[i] for i in steps if chances.since[i] <= extra][-1]


def match(problem, draw, extra, chances=None):
    market, students, key = problem.market, [], {}
    chances, model = chances or market.chances, problem.behavior.model
    for s, origin in enumerate(draw.origin):
        options = range(market.start[origin], market.start[origin + 1])
        options = [o for o in options if draw.utility[o] > 0]
        options.sort(key=lambda o, s=s: (-draw.utility[o], lottery_number(draw.salt + 1, s, o)))
        order = [int(market.school[o]) for o in options]
        pairs = [
            (draw.utility[o], chance(chances, o, extra[c]) if problem.strategic else 1)
            for o, c in zip(options, order, strict=True)
        ]
        positions = reported(pairs, problem.behavior.list_limit or len(order), model)
        utility = {c: pair[0] for c, pair in zip(order, pairs, strict=True)}
        students.append(Student(origin, order, utility, [order[i] for i in positions]))
        for o, c in zip(options, order, strict=True):
            number = lottery_number(draw.salt, draw.ticket[s], c * (market.lottery == "multiple"))
            key[s, c] = market.priority[o], number, s
    schools = deferred_acceptance([s.listed for s in students], key, market.capacity + extra)
    weights = problem.objective.group_weights
    for student, school in zip(students, schools, strict=True):
        student.school = school
        rank = [*student.listed, None].index(school) + 1
        rank = max(rank, problem.objective.unassigned_cost) if school is None else rank
        group = market.segments.student_group[student.origin]
        student.cost = rank * (1 if weights is None else weights[group])
    return students


def objective(problem, rules, units, chances=None):
    source, extra = Source(problem.market, problem.sampling), units * rules.seats_per_unit
    costs = [
        sum(student.cost for student in match(problem, source.training(w), extra, chances))
        for w in range(problem.training_scenarios)
    ]
    return np.mean(costs) + problem.objective.cost_weight * (units @ rules.unit_cost)


def is_allowed(rules, units):
    cost = units * rules.unit_cost
    return (
        cost.sum() <= rules.budget + 1e-9
        and all(cost[rules.area == a].sum() <= b + 1e-9 for a, b in enumerate(rules.area_budget))
        and all(rules.low <= units)
        and all(units <= rules.high)
    )


def all_plans(rules):
    levels = (range(low, high + 1) for low, high in zip(rules.low, rules.high, strict=True))
    plans = (np.array(units) for units in itertools.product(*levels))
    return [units for units in plans if is_allowed(rules, units)]


def optimum(problem, rules, chances=None):
    return min(objective(problem, rules, units, chances) for units in all_plans(rules))
