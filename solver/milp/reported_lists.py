"""The lists that strategic students report, chosen by the model as the plan changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.milp.applications import Applications
from solver.milp.first_stage import PlanVariables
from solver.milp.model import EACH, ONE, ZERO, Model, Term
from solver.runtime.arrays import Floats, Ints, ranges, rows_of, starts
from solver.scenarios.sample import Sample

# A list may take any school whose gain is this close to the largest, as a share of the student's
# best utility. So the model can undervalue a plan, which is then excluded. Products of small
# chances come near HiGHS's tolerances: with a margin of 1e-4 or less, it cuts off the true optimum
# in about one random market of 200.
GAIN_MARGIN = 1e-3


@dataclass(frozen=True)
class Choosers:
    """The students with more candidates than places on their list.

    A candidate has a step for each range of its school's units over which its chance is constant.
    """

    list_limit: int
    start: Ints  # of each student's candidates
    student: Ints  # per candidate
    application: Ints
    utility: Floats
    first_step: Ints
    candidate: Ints  # per step
    chance: Floats
    reached: Ints  # the variable for "this step or a later one holds"
    passed: Ints  # the variable for "a later one holds"

    @property
    def students(self) -> int:
        return len(self.start) - 1

    def step_holds(self, sign: ArrayLike) -> list[Term]:
        return [(EACH, self.reached, sign), (EACH, self.passed, np.negative(sign))]


def reported_lists(model: Model, sample: Sample, table: Applications, plan: PlanVariables) -> Ints:
    """Return, per application, the variable that says whether it is listed."""
    listed = np.full(len(table.site), ONE)
    choosers = _choosers(model, sample, table, plan)
    if choosers.students:
        choose = _conjoint if sample.problem.behavior.model == "ceum" else _individual
        listed[choosers.application] = choose(model, choosers)
    return listed


def _choosers(model: Model, sample: Sample, table: Applications, plan: PlanVariables) -> Choosers:
    limit = sample.problem.list_limit
    rules, chances, chooses = plan.rules, sample.builder.chances, table.count > limit
    application = np.flatnonzero(chooses[table.student])
    candidates = np.concatenate([each.choices.candidates for each in sample.scenarios])[application]
    first, end = chances.start[candidates["option"]], chances.start[candidates["option"] + 1]
    model.expect(float((end - first).sum()))
    candidate, step = ranges(first, end)
    school = candidates["school"][candidate]
    since = -(-chances.since[step].astype(np.int64) // rules.seats_per_unit[school])
    until = np.where(step + 1 < end[candidate], np.roll(since, -1), rules.high[school] + 1)
    kept = np.maximum(since, rules.low[school]) < np.minimum(until, rules.high[school] + 1)
    start = starts(table.count[chooses])
    return Choosers(
        list_limit=limit,
        start=start,
        student=rows_of(start),
        application=application,
        utility=candidates["utility"],
        first_step=starts(np.bincount(candidate[kept], minlength=len(application))),
        candidate=candidate[kept],
        chance=chances.value[step[kept]],
        reached=plan.at_least(school[kept], since[kept]),
        passed=plan.at_least(school[kept], until[kept]),
    )


def _individual(model: Model, table: Choosers) -> Ints:
    """The IOA: pick(k, step) is 1 when that step holds and its school has the k-th best value.

    L(k) = Σ value × pick(k) >= Σ value × (holds − Σ pick(l) over l < k), for each candidate. The
    value is the place of chance × utility in the student's order, ties broken, which is exact.
    """
    steps, candidates, owner = len(table.chance), len(table.utility), table.student[table.candidate]
    order = np.lexsort((-table.candidate, table.chance * table.utility[table.candidate], owner))
    value = np.empty(steps)
    value[order] = np.arange(steps) - table.first_step[table.start[owner[order]]] + 1
    picks: list[Ints] = []
    for _ in range(table.list_limit):
        pick, best = model.variables(steps), model.variables(table.students, high=value.max())
        model.rows(table.students, [(owner, pick, 1)], 1, 1)
        model.rows(table.students, [(EACH, best, 1), (owner, pick, -value)], 0, 0)
        left = [(table.candidate, table.reached, -value), (table.candidate, table.passed, value)]
        taken: list[Term] = [(table.candidate, earlier, value) for earlier in picks]
        model.rows(candidates, [(EACH, best[table.student], 1), *left, *taken], low=0)
        picks.append(pick)
    model.rows(steps, [*((EACH, pick, 1) for pick in picks), *table.step_holds(-1)], high=0)
    listed = model.variables(candidates, integer=True)
    picked: list[Term] = [(table.candidate, pick, -1) for pick in picks]
    model.rows(candidates, [(EACH, listed, 1), *picked], 0, 0)
    return listed


def _conjoint(model: Model, table: Choosers) -> Ints:
    """The MIA: chosen(k, c) is 1 when c is on the list after k greedy steps."""
    candidates = len(table.utility)
    utility = table.utility / table.utility[table.start[table.student]]
    chosen, unlisted, below = (np.full(candidates, x) for x in (ZERO, ONE, ZERO))
    for k in range(1, table.list_limit + 1):
        before, chosen = chosen, model.variables(candidates, integer=True)
        model.rows(table.students, [(table.student, chosen, 1)], k, k)
        model.rows(candidates, [(EACH, chosen, 1), (EACH, before, -1)], low=0)
        now_unlisted, now_below = _probability_chain(model, table, chosen, utility)
        _largest_gain(model, table, utility, (unlisted, below), now_below)
        unlisted, below = now_unlisted, now_below
    _safety_strategy(model, table, chosen)
    _dominance(model, table, chosen)
    return chosen


def _probability_chain(
    model: Model, table: Choosers, chosen: Ints, utility: Floats
) -> tuple[Ints, Ints]:
    """The chance of reaching c is h(c, step) if c is chosen and that step holds, else h̄(c).

    h̄(c) + Σ h(c) = h̄(b) + Σ (1 − chance) h(b), for b just above c. Return h̄, and the expected
    utility of the list from c down.
    """
    count, candidate = len(utility), table.candidate
    h, unlisted, below = (model.variables(n) for n in (len(candidate), count, count))
    is_first = np.arange(count) == table.start[table.student]
    has_next = ~np.roll(is_first, -1)
    inner, onward = np.flatnonzero(has_next), has_next[candidate]
    carried: list[Term] = [
        (inner + 1, unlisted[inner], -1),
        (candidate[onward] + 1, h[onward], table.chance[onward] - 1),
    ]
    model.rows(count, [(EACH, unlisted, 1), (candidate, h, 1), *carried], is_first, is_first)
    model.rows(count, [(candidate, h, 1), (EACH, chosen, -1)], high=0)
    model.rows(count, [(EACH, unlisted, 1), (EACH, chosen, 1)], high=1)
    model.rows(len(h), [(EACH, h, 1), *table.step_holds(-1)], high=0)
    gains = (candidate, h, -table.chance * utility[candidate])
    model.rows(count, [(EACH, below, 1), gains, (inner, below[inner + 1], -1)], 0, 0)
    return unlisted, below


def _largest_gain(
    model: Model, table: Choosers, utility: Floats, before: tuple[Ints, Ints], below: Ints
) -> None:
    """L(k) − L(k − 1) >= chance × (utility × (h̄(c) + reached − 1) − expected utility from c down).

    h̄ and the expected utility are those after step k − 1. So the row binds only unchosen schools.
    """
    (unlisted, below_before), candidate = before, table.candidate
    top, stake = table.start[table.student[candidate]], table.chance * utility[candidate]
    model.rows(
        len(candidate),
        [
            (EACH, below[top], 1),
            (EACH, below_before[top], -1),
            (EACH, unlisted[candidate], -stake),
            (EACH, table.reached, -stake),
            (EACH, below_before[candidate], table.chance),
        ],
        low=-stake - GAIN_MARGIN,
    )


def _safety_strategy(model: Model, table: Choosers, chosen: Ints) -> None:
    """chosen(b) + sure(c) <= 1, for b below c and outside the student's first K candidates."""
    sure = np.flatnonzero(table.chance == 1)
    student = table.student[table.candidate[sure]]
    first = np.maximum(table.candidate[sure] + 1, table.start[student] + table.list_limit)
    row, lower = ranges(first, table.start[student + 1])
    model.rows(len(row), [(EACH, chosen[lower], 1), (EACH, table.reached[sure[row]], 1)], high=1)


def _dominance(model: Model, table: Choosers, chosen: Ints) -> None:
    """chosen(b) <= chosen(c) while c is preferred to b and no less likely.

    Not in the paper. The MIA implies it, and it settles the ties that chances of zero make.
    """
    end = table.start[table.student[table.candidate] + 1]
    model.expect(4.0 * (end - table.candidate).sum())
    step, lower = ranges(table.candidate + 1, end)
    # Complex numbers sort by real part, then imaginary: steps by candidate, then chance.
    key = table.candidate + 1j * table.chance
    overtakes = np.searchsorted(key, lower + 1j * table.chance[step], "right")
    likelier = np.append(table.reached, ZERO)[overtakes]
    likelier[overtakes == table.first_step[lower + 1]] = ZERO
    step, lower, likelier = (x[likelier != ONE] for x in (step, lower, likelier))
    model.rows(
        len(step),
        [
            (EACH, chosen[lower], 1),
            (EACH, chosen[table.candidate[step]], -1),
            (EACH, table.reached[step], 1),
            (EACH, likelier, -1),
        ],
        high=1,
    )
