"""The plans of a result in one shape, whatever the kind of job."""

from dataclasses import dataclass, replace
from functools import cached_property

from app.errors import counted
from app.instance import Outline
from app.planning.parts import budget_name
from app.reports import columns, words
from app.reports.budget import Unit, unit_of
from app.reports.outlook import Outlook, outlook_of
from app.schemas.evaluation import Evaluation
from app.schemas.forecast import Reasons
from app.schemas.requests import AnyJob
from app.schemas.results import (
    AnyResult,
    EvaluateResult,
    MatchResult,
    PlanResult,
    PlanRow,
    StudyResult,
    SweepResult,
    TradeoffResult,
    TrainingFigures,
)
from app.store.result_rows import headline_plan
from solver.model.problem import Model, Training
from solver.runtime.control import StopReason


@dataclass(frozen=True)
class Plan:
    label: str
    rows: list[PlanRow]
    spent: float
    budget: float | None = None
    evaluation: Evaluation | None = None
    outlook: Outlook | None = None
    training: TrainingFigures | None = None
    reasons: Reasons | None = None

    @cached_property
    def changed(self) -> list[PlanRow]:
        """Largest change first."""
        rows = (row for row in self.rows if row.extra_seats)
        return sorted(rows, key=lambda row: (-abs(row.extra_seats), row.extra_seats < 0))

    @property
    def decision(self) -> str:
        def part(verb: str, sign: int) -> list[str]:
            seats = [abs(row.extra_seats) for row in self.changed if sign * row.extra_seats > 0]
            amount = f"{counted(sum(seats), 'seat')} at {counted(len(seats), 'school')}"
            return [f"{verb} {amount}"] if seats else []

        return " and ".join(part("add", 1) + part("remove", -1)) or "add no seats"

    @cached_property
    def share_filled(self) -> float | None:
        """Of the new seats, in the simulated years."""
        added = [s for s in self.evaluation.schools if s.extra_seats > 0] if self.evaluation else []
        used = sum(min(each.new_seats_used.mean, each.extra_seats) for each in added)
        return used / sum(each.extra_seats for each in added) if added else None


@dataclass(frozen=True)
class Case:
    """A job's question and its plans. `plan` is the one that `plan.csv` gives."""

    request: AnyJob
    unit: Unit
    plans: dict[str, Plan]  # by the names that downloads use
    plan: Plan

    @property
    def stop_reasons(self) -> set[StopReason | None]:
        return {plan.training.stop_reason for plan in self.plans.values() if plan.training}

    @property
    def was_stopped(self) -> bool:
        return "stopped_by_user" in self.stop_reasons

    @property
    def counts_children(self) -> bool:
        """Whether the goal does, and not points."""
        return self.request.objective.goal in ("places", "first_choices")

    def gain_column(self, header: str, cells: columns.Cells) -> columns.Column:
        """A gain in children is shown in whole ones."""
        return (columns.whole if self.counts_children else columns.points)(header, cells)

    @property
    def position(self) -> int:
        return next(i for i, each in enumerate(self.plans.values()) if each is self.plan)


def case_of(request: AnyJob, result: AnyResult, outline: Outline | None = None) -> Case:
    plans = _plans(result, getattr(request, "budget", None))
    changed = [row for plan in plans.values() for row in plan.changed]
    unit = result.budget_unit or unit_of(request, outline, changed)
    return Case(request, unit, plans, plans[headline_plan(result)])


def study_label(model: Model, training: Training) -> str:
    average = ", one average year" if training == "average" else ""
    return f"{words.BEHAVIORS[model].capitalize()} families{average}"


def _searched(label: str, result: PlanResult, budget: float | None) -> Plan:
    outlook = outlook_of(result, result.evaluation)
    figures = result.evaluation, outlook, result.training, result.reasons
    return Plan(label, result.plan, result.spent, budget, *figures)


def _plans(result: AnyResult, budget: float | None) -> dict[str, Plan]:
    match result:
        case PlanResult():
            return {headline_plan(result): _searched("This plan", result, budget)}
        case MatchResult():
            spent = sum(row.cost for row in result.plan)
            return {headline_plan(result): Plan("This plan", result.plan, spent)}
        case EvaluateResult():
            return {
                name: Plan(name, each.plan, each.spent, None, each, outlook_of(each, each))
                for name, each in result.evaluations.items()
            }
        case SweepResult():
            return {
                budget_name(p.budget): _searched(f"Budget {words.money(p.budget)}", p, p.budget)
                for p in result.points
            }
        case TradeoffResult():
            numbered = enumerate(result.points, 1)
            return {str(i): _searched(f"Plan {i}", point, budget) for i, point in numbered}
        case StudyResult():
            plans = {
                f"{m}/{t}": Plan(
                    study_label(m, t), result.plans[m][t], it.spent, budget, training=it.training
                )
                for m, by_training in result.details.items()
                for t, it in by_training.items()
            }
            name, evaluation = headline_plan(result), result.robust_evaluation
            outlook = outlook_of(result, evaluation)
            safest = replace(plans[name], evaluation=evaluation, outlook=outlook)
            return plans | {name: replace(safest, reasons=result.reasons)}
