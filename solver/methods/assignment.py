"""The paper's assignment heuristic: plan as if stability were not required, which is a bound."""

from solver.methods.run import Run
from solver.milp.formulation import Formulated, formulate
from solver.milp.highs import Highs
from solver.milp.highs_process import Bounded, Finished, Improved, Solve
from solver.milp.model import Model


def assignment_heuristic(run: Run) -> None:
    formulated = formulate(new_model(run), run.sample, run.rules, "none")
    with Highs(formulated.program) as highs:
        solve_integer(run, highs, formulated, integer_request(formulated))


def new_model(run: Run) -> Model:
    return Model(run.strategy.max_model_size, run.deadline)


def integer_request(formulated: Formulated) -> Solve:
    options = {"solver": "choose", "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "time_limit": 1e9}
    return Solve(options, formulated.program.integer, formulated.plan.units)


def solve_integer(
    run: Run, highs: Highs, formulated: Formulated, request: Solve, ceiling: float = float("inf")
) -> Finished:
    """Offer each plan that HiGHS finds at its true value, and keep its bounds up to `ceiling`."""

    def listen(news: Improved | Bounded | None) -> None:
        match news:
            case Improved(values):
                run.try_plan(formulated.plan.plan_in(values))
            case Bounded(bound):
                run.add_bound(min(formulated.mean_bound(bound), ceiling))
            case None:
                run.report()

    finished = highs.solve(request, run.deadline, listen)
    if finished.values is not None:
        listen(Improved(finished.values[request.watched]))
    listen(Bounded(float("inf") if finished.status == "infeasible" else finished.bound))
    return finished
