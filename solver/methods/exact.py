"""The sample average program in HiGHS, with the paper's warm start."""

import numpy as np

from solver.methods.assignment import (
    assignment_heuristic,
    integer_request,
    new_model,
    solve_integer,
)
from solver.methods.local_search import local_search
from solver.methods.run import Run
from solver.methods.search.iterated import search
from solver.milp.first_stage import exclusion
from solver.milp.formulation import Formulated, formulate
from solver.milp.highs import Highs
from solver.model.strategy import Formulation, Milp, Search
from solver.runtime.notice import Notice


def solve_exactly(run: Run, settings: Milp) -> None:
    formulated = formulate_exactly(run, settings.formulation)
    with run.share_of_time(0.5):
        (local_search if run.sample.problem.strategic else assignment_heuristic)(run)
    if not run.proved:
        prove(run, formulated)


def formulate_exactly(run: Run, formulation: Formulation | None = None) -> Formulated:
    usual: Formulation = "cutoff" if run.sample.problem.strategic else "l_constraints"
    return formulate(new_model(run), run.sample, run.rules, formulation or usual)


def prove(run: Run, formulated: Formulated) -> None:
    """Solve from the best known plan.

    A plan that the model undervalues, or that breaks `min_use`, is excluded in turn.
    """
    request, ceiling = integer_request(formulated), float("inf")
    excluded: set[bytes] = set()
    with Highs(formulated.program) as highs:
        completion = request._replace(
            options=request.options | {"time_limit": max(run.deadline.remaining() / 4, 0.01)},
            fixed=run.best.astype(np.float64),
        )
        request = request._replace(start=highs.solve(completion, run.deadline).values)
        while True:
            finished = solve_integer(run, highs, formulated, request, ceiling)
            if run.proved and run.sample.problem.behavior.model == "ceum":
                search(run, Search())  # this model is delicate, so try to refute its proof
            if run.proved or run.has_refuted_bound:
                return
            if finished.status != "optimal" or finished.values is None:
                break
            units = np.rint(finished.values[request.watched]).astype(np.int64)
            if units.tobytes() in excluded:
                break
            excluded.add(units.tobytes())
            if run.rules.allows(units):
                run.try_plan(units)
            ceiling = run.best_value  # no excluded plan that keeps the rules is below it
            request = request._replace(start=None, new_row=exclusion(formulated.plan, units))
    text = f"HiGHS ended without a proof (its status: {finished.status})."
    run.warnings.append(Notice("no_proof", text))
