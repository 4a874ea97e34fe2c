"""The matching of every scenario: assignment, seats, ranks, and the two forms of stability.

y(a) is 1 when application a is accepted, and `listed`(a) when it is on the reported list. Y(a) is
the sum of y over a and the applications that its student prefers. Among the matchings that fit and
leave no justified envy, the student-optimal stable one is best for every student, so minimizing
the cost finds it.
"""

import numpy as np

from solver.matching.state import TIE_BREAK
from solver.milp.applications import Applications, Ranks, Thresholds
from solver.milp.first_stage import PlanVariables
from solver.milp.model import EACH, Model, Term
from solver.runtime.arrays import Ints, ranges, starts


def one_place_each(model: Model, table: Applications, y: Ints) -> None:
    """Σ y(a) <= 1 over a student's applications, with equality if no plan leaves them out."""
    model.rows(len(table.count), [(table.student, y, 1)], np.where(table.may_lose, -np.inf, 1), 1)


def seats(model: Model, table: Applications, y: Ints, plan: PlanVariables) -> None:
    """Σ y(a) <= capacity + extra seats, at each site."""
    terms = [(table.site, y, 1), _extra_seats(table, plan)]
    model.rows(len(table.seats), terms, high=table.seats)


def _extra_seats(table: Applications, plan: PlanVariables) -> Term:
    school = np.arange(len(table.seats)) % len(plan.units)
    return EACH, plan.units[school], -plan.rules.seats_per_unit[school]


def placements(model: Model, table: Applications, integer: bool) -> Ints:
    """Return y. Each y(a) saves the cost of having no place, less that of a at its best rank."""
    model.offset += table.constant + float(table.penalty.sum())
    saving = table.penalty[table.student] - table.cost
    return model.variables(len(saving), cost=-saving, integer=integer)


def reported_ranks(model: Model, table: Applications, ranks: Ranks, y: Ints, listed: Ints) -> None:
    """y(a) <= listed(a), and a student pays for each position by which they slip below the best.

    rank = slip + Σ best(a) × y(a) + (K + 1) (1 − Σ y(a)). For each a, rank >= Σ listed(b) over b at
    or above a, less K × Σ y(b) over b above a.
    """
    model.rows(len(y), [(EACH, y, 1), (EACH, listed, -1)], high=0)
    unplaced, per_rank = ranks.length + 1, 1 if ranks.goal == "rank" else TIE_BREAK
    rank = model.variables(len(unplaced), 1, unplaced)
    slip = model.variables(len(unplaced), 0, ranks.length, per_rank * ranks.weight)
    above_unplaced: Term = (table.student, y, unplaced[table.student] - ranks.best)
    model.rows(len(rank), [(EACH, rank, 1), (EACH, slip, -1), above_unplaced], unplaced, unplaced)
    open_list = np.flatnonzero((table.count > ranks.length)[table.student])
    row, other = table.at_or_above(open_list)
    position = open_list - table.start[table.student[open_list]] + 1
    most = np.minimum(position, ranks.length[table.student[open_list]])
    model.rows(
        len(open_list),
        [
            (EACH, rank[table.student[open_list]], 1),
            (row, listed[other], -1),
            (row, y[other], most[row] * (other != open_list[row])),
        ],
        low=0,
    )
    if ranks.goal == "first_choices":
        _lost_first_choices(model, table, ranks, y, slip)


def _lost_first_choices(
    model: Model, table: Applications, ranks: Ranks, y: Ints, slip: Ints
) -> None:
    """slip <= K × (lost + Σ y(a)), over the a whose cost already counts them as a later choice."""
    lost = model.variables(len(slip), cost=ranks.weight, integer=True)
    later: Term = (table.student, y, ranks.length[table.student] * (ranks.best > 1))
    model.rows(len(slip), [(EACH, lost, ranks.length), later, (EACH, slip, -1)], low=0)


def l_constraints(model: Model, table: Applications, y: Ints, listed: Ints) -> Ints:
    """y(a) <= clears(a) <= Y(a) + 1 − listed(a), and clears never rises down a site's order.

    This has the relaxation of the paper's pairwise constraints, at linear size.
    """
    queue = table.queue
    clears = model.variables(len(queue))
    model.rows(len(queue), [(EACH, clears, 1), (EACH, y[queue], -1)], low=0)
    row, other = table.at_or_above(queue)
    model.rows(
        len(queue), [(EACH, clears, 1), (row, y[other], -1), (EACH, listed[queue], 1)], high=1
    )
    inner = clears[:-1][table.site[queue[:-1]] == table.site[queue[1:]]]
    model.rows(len(inner), [(EACH, inner, 1), (EACH, inner + 1, -1)], low=0)
    return clears


def cutoffs_follow_plan(
    model: Model, table: Applications, clears: Ints, thresholds: Thresholds, plan: PlanVariables
) -> None:
    """x(c, enough(a)) <= clears(a) <= x(c, needed(a)), for truthful students.

    Not in the paper. It makes all scenarios share one distribution of each school's seats, which
    tightens the relaxation.
    """
    for at, level, sign in thresholds.edges(table):
        x = plan.at_least(table.site[table.queue[at]] % len(plan.units), level)
        model.rows(len(at), [(EACH, clears[at], sign), (EACH, x, -sign)], high=0)


def cutoff_scores(
    model: Model, table: Applications, y: Ints, listed: Ints, plan: PlanVariables
) -> None:
    """The cutoff z counts the applicants who clear it; a stands at place p of N, from 0.

    z >= (p + 1) y(a), and z <= p + (N − p) (Y(a) + 1 − listed(a)). A site that rejects (f = 1) is
    full, and otherwise z = N.
    """
    queue, sites = table.queue, len(table.seats)
    site = table.site[queue]
    size = np.bincount(site, minlength=sites)
    place = np.arange(len(queue)) - starts(size)[site]
    z, rejects = model.variables(sites, high=size), model.variables(sites, integer=True)
    model.rows(len(queue), [(EACH, z[site], 1), (EACH, y[queue], -(place + 1))], low=0)
    row, other = table.at_or_above(queue)
    behind = size[site] - place
    model.rows(
        len(queue),
        [(EACH, z[site], 1), (row, y[other], -behind[row]), (EACH, listed[queue], behind)],
        high=size[site],
    )
    model.rows(sites, [(EACH, z, 1), (EACH, rejects, size)], low=size)
    most = table.seats + np.resize(plan.rules.seats(plan.rules.high), sites)
    model.rows(
        sites,
        [(table.site, y, 1), _extra_seats(table, plan), (EACH, rejects, -most)],
        low=table.seats - most,
    )


def stability_pairs(model: Model, table: Applications) -> tuple[Ints, Ints]:
    """Return the pairs of the paper's constraints y(b) <= Y(a): a goes before b at a site."""
    site = table.site[table.queue]
    end = starts(np.bincount(site, minlength=len(table.seats)))[site + 1]
    later = np.arange(1, len(site) + 1)
    model.expect(float((end - later).sum()))
    earlier, later = ranges(later, end)
    return table.queue[earlier], table.queue[later]
