"""The model in plain Python, with no pruning, caching or increments.

It shares only the random draws with the solver.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction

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
    """Return each student's part or None, in rounds. A lower key[student, part] wins."""
    position = [0] * len(lists)
    while True:
        held = [[*each, None][at] for each, at in zip(lists, position, strict=True)]
        rejected = []
        for part, room in seats.items():
            applicants = [s for s, wanted in enumerate(held) if wanted == part]
            rejected += sorted(applicants, key=lambda s, part=part: key[s, part])[room:]
        if not rejected:
            return held
        for s in rejected:
            position[s] += 1


def reserves_at(problem, c):
    reserves = problem.admissions.reserves
    own = {each.tag for each in reserves if each.school == c}
    return [r for r in reserves if r.school == c or (r.school is None and r.tag not in own)]


def seats_by_part(problem, extra):
    """A part is (school, tag), (school, "open") or (school, "stay")."""
    seats = {}
    for c, total in enumerate((problem.market.capacity + extra).tolist()):
        left = total
        for each in reserves_at(problem, c):
            seats[c, each.tag] = min(left, each.seats + int(Fraction(str(each.share)) * total))
            left -= seats[c, each.tag]
        seats[c, "open"], seats[c, "stay"] = left, 10**9
    return seats


def tags_of(problem, origin):
    tags = problem.admissions.tags
    return set() if tags is None else set(tags.tag[tags.start[origin] : tags.start[origin + 1]])


def current_school(market, origin):
    return -1 if market.current_school is None else market.current_school[origin]


def parts_tried(problem, origin, c):
    reserves, tags = reserves_at(problem, c), tags_of(problem, origin)
    own = [each.tag for each in reserves if each.tag in tags]
    first = [*own, "open"] if problem.admissions.fill_order == "reserves_first" else ["open", *own]
    others = [each.tag for each in reserves if each.tag not in tags and each.shared]
    stay = ["stay"] * int(current_school(problem.market, origin) == c)
    return [(c, name) for name in first + others + stay]


def key_in(problem, draw, origin, ticket, part):
    market, (c, name) = problem.market, part
    first = market.start[origin]
    option = first + market.school[first : market.start[origin + 1]].tolist().index(c)
    given = (
        market.lottery_number[option] if draw.as_given and market.lottery_number is not None else 0
    )
    drawn = lottery_number(draw.salt, ticket, c * (market.lottery == "multiple"))
    newcomer, untagged = current_school(market, origin) != c, name not in tags_of(problem, origin)
    return newcomer, untagged, market.priority[option], given, drawn


@dataclass
class Student:
    origin: int
    true_order: list
    utility: dict
    listed: list
    part: tuple | None = None
    cost: float = 0.0
    weight: float = 1.0

    @property
    def school(self):
        return self.part and self.part[0]

    @property
    def rank(self):
        return [*self.listed, None].index(self.school) + 1

    @property
    def true_rank(self):
        return [*self.true_order, None].index(self.school) + 1


def chance(chances, option, extra):
    steps = range(chances.start[option], chances.start[option + 1])
    return [chances.value[i] for i in steps if chances.since[i] <= extra][-1]


def applicant(problem, draw, s, extra, chances):
    market, origin = problem.market, draw.origin[s]
    options = range(market.start[origin], market.start[origin + 1])
    utility = {int(market.school[o]): max(draw.utility[o], 0) for o in options}
    current = [c for c in utility if c == current_school(market, origin)]
    floor = utility[current[0]] if current else 0
    options = [o for o in options if draw.utility[o] > floor]
    options.sort(key=lambda o: (-draw.utility[o], lottery_number(draw.salt + 1, s, o)))
    order = [int(market.school[o]) for o in options]
    pairs = [
        (draw.utility[o] - floor, chance(chances, o, extra[c]) if problem.strategic else 1)
        for o, c in zip(options, order, strict=True)
    ]
    positions = reported(pairs, problem.behavior.list_limit or len(order), problem.behavior.model)
    return Student(origin, order + current, utility, [order[i] for i in positions] + current)


def points(student, objective):
    if objective.goal in ("places", "first_choices"):
        return student.school is None or (objective.goal == "first_choices" and student.rank > 1)
    rank = student.rank if objective.goal == "rank" else student.true_rank
    return max(rank, objective.unassigned_cost) if student.school is None else rank


def match(problem, draw, extra, chances=None):
    market, weights = problem.market, problem.objective.group_weights
    chances = chances or market.chances
    students = [applicant(problem, draw, s, extra, chances) for s in range(len(draw.origin))]
    lists = [[p for c in s.listed for p in parts_tried(problem, s.origin, c)] for s in students]
    key = {
        (s, part): (*key_in(problem, draw, draw.origin[s], draw.ticket[s], part), s)
        for s, each in enumerate(lists)
        for part in each
    }
    held = deferred_acceptance(lists, key, seats_by_part(problem, extra))
    for student, part in zip(students, held, strict=True):
        student.part = part
        if weights is not None:
            student.weight = weights[market.segments.student_group[student.origin]]
        student.cost = student.weight * points(student, problem.objective)
    return students


def training_matches(problem, rules, units, chances=None):
    source, extra = Source(problem), units * rules.seats_per_unit
    draws = map(source.training, range(problem.training_scenarios))
    return [match(problem, draw, extra, chances) for draw in draws]


def objective_and_rank(problem, rules, units, chances=None):
    """Return the mean cost by the goal, with the charge for spending, and the mean total rank."""
    matches = training_matches(problem, rules, units, chances)
    cost = np.mean([sum(student.cost for student in each) for each in matches])
    rank = np.mean([sum(student.weight * student.rank for student in each) for each in matches])
    return cost + problem.objective.cost_weight * (units @ rules.unit_cost), rank


def objective(problem, rules, units, chances=None):
    return objective_and_rank(problem, rules, units, chances)[0]


def keeps_min_use(problem, rules, units, chances=None):
    new = np.flatnonzero((units > np.maximum(rules.low, 0)) & (rules.min_use > 0))
    matches = training_matches(problem, rules, units, chances) if len(new) else []
    seats = seats_by_part(problem, units * rules.seats_per_unit)
    for c in new:
        for_anyone = [(c, "open"), *((c, r.tag) for r in reserves_at(problem, c) if r.shared)]
        room, size = sum(seats[part] for part in for_anyone), rules.seats_per_unit[c]
        free = [room - sum(student.part in for_anyone for student in each) for each in matches]
        total = int(problem.market.capacity[c] + units[c] * size)
        for r in (r for r in reserves_at(problem, c) if not r.shared):
            added = int(Fraction(str(r.share)) * total) - int(
                Fraction(str(r.share)) * max(total - int(size), 0)
            )
            empty = [seats[c, r.tag] - sum(s.part == (c, r.tag) for s in each) for each in matches]
            free = free + np.minimum(empty, added)
        use = [max(size - each, 0) / size for each in free]
        doubt = 1.645 * np.std(use) / len(use) ** 0.5 * (problem.sampling.resampling == "weighted")
        if np.mean(use) - doubt < rules.min_use[c] - 1e-9:
            return False
    return True


def is_allowed(rules, units):
    cost, seats = units * rules.unit_cost, units * rules.seats_per_unit
    return (
        cost.sum() <= rules.budget + 1e-9
        and all(cost[rules.area == a].sum() <= b + 1e-9 for a, b in enumerate(rules.area_budget))
        and all(seats[rules.site == i].sum() <= most for i, most in enumerate(rules.site_max_extra))
        and all(rules.low <= units)
        and all(units <= rules.high)
    )


def all_plans(rules):
    levels = (range(low, high + 1) for low, high in zip(rules.low, rules.high, strict=True))
    plans = (np.array(units) for units in itertools.product(*levels))
    return [units for units in plans if is_allowed(rules, units)]


def best_objective_and_rank(problem, rules, chances=None):
    plans = [units for units in all_plans(rules) if keeps_min_use(problem, rules, units, chances)]
    values = (objective_and_rank(problem, rules, units, chances) for units in plans)
    return min((round(cost, 9), rank) for cost, rank in values)


def optimum(problem, rules, chances=None):
    return best_objective_and_rank(problem, rules, chances)[0]
