"""The result of each kind of job."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from app import VERSION
from app.schemas.admissions import ReserveUse
from app.schemas.evaluation import Estimate, Evaluation, Summary
from app.schemas.forecast import (
    Forecast,
    ForecastBasis,
    ForecastDifference,
    Happened,
    HappenedAgainstRule,
    Reasons,
    YearChange,
)
from app.schemas.requests import BudgetUnit
from app.schemas.warnings import Warned
from solver.model.problem import Goal, Model, Training
from solver.runtime.control import StopReason

Unit = Literal["rank points", "children placed", "first choices", "true rank points"]
UNITS: dict[Goal, Unit] = {
    "rank": "rank points",
    "places": "children placed",
    "first_choices": "first choices",
    "true_rank": "true rank points",
}


class PlanRow(BaseModel):
    school: str
    capacity: int
    extra_seats: int
    new_capacity: int
    cost: float = Field(description="In the budget's money; negative for removed seats.")


class SiteRow(BaseModel):
    site: str
    schools: list[str] = Field(description="Those that the plan changes.")
    extra_seats: int
    cost: float


class TrainingFigures(BaseModel):
    method: str = Field(description="The one that ran; never `auto` once it has chosen.")
    scenarios: int
    objective: float = Field(description="Mean over the training scenarios, with any charge.")
    baseline_objective: float
    lower_bound: float | None = Field(description="No allowed plan does better in training.")
    gap: float | None = Field(description="(objective − lower_bound) / objective.")
    stop_reason: StopReason | None = Field(description="`null` while the search goes on.")
    seconds: float = Field(description="From the loaded instance to the chosen plan.")
    gain_bound: float | None = Field(None, description="No allowed plan gains more in training.")
    gain_bound_ratio: float | None = Field(
        None, description="`gain_bound` over this plan's training gain; `null` if it gains nothing."
    )


class Replication(BaseModel):
    plan_objective: float = Field(description="Of the job's plan on this sample.")
    best_objective: float = Field(description="Of the best plan found for this sample.")
    lower_bound: float | None
    stop_reason: StopReason | None


class Replications(BaseModel):
    samples: list[Replication]
    gap: Estimate | None = Field(description="Plan's objective less the bound, in points.")
    gap_bound: float | None = Field(
        description="With 95% confidence, the true optimum is at most this many points better."
    )
    relative_gap_bound: float | None = Field(description="As a share of the plan's objective.")
    gain_bound_ratio: float | None = Field(
        None, description="With 95% confidence, no plan gains more than this many times ours."
    )


class Result(Warned, BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    final: bool = Field(description="False for the best so far of a running job.")
    version: str = Field(VERSION, description="Of the Seatplan that made it.")
    goal: Goal = "rank"
    unit: Unit = Field("rank points", description="Of objectives and gains, weighted by group.")
    budget_unit: BudgetUnit | None = Field(None, description="What budgets and costs count.")


class Foreseen(BaseModel):
    forecast: Forecast | None = Field(None, description="The figures to quote; `null` if skipped.")
    forecast_basis: ForecastBasis | None = None


class TargetOutcome(BaseModel):
    placed: int = Field(description="As asked.")
    reached: bool = Field(description="If not, the plan is the nearest that the rules allow.")


class PlanResult(Result, Foreseen):
    plan: list[PlanRow] = Field(description="Every school, in input order.")
    spent: float
    training: TrainingFigures
    evaluation: Evaluation | None
    replications: Replications | None = None
    reasons: Reasons | None = Field(None, description="Why these schools, and not others.")
    target: TargetOutcome | None = None
    sites: list[SiteRow] = Field([], description="The named sites that the plan changes.")


class BacktestResult(PlanResult):
    actual: HappenedAgainstRule | None = Field(None, description="To set beside `forecast`.")
    actual_rules_of_thumb: dict[str, Happened] = {}
    change: YearChange | None = None


class MatchSegment(BaseModel):
    students: int
    unassigned: int
    first_choices: int = Field(description="Students at their first listed school.")


class MatchTag(MatchSegment):
    tag: str


class MatchArea(MatchSegment):
    area: str | None = Field(description="The students' own, or their true first choice's.")
    seats: int = Field(description="Of the area's schools, with the plan's.")
    empty_seats: int


class OfficialCheck(BaseModel):
    """The table `differences` lists the students who differ."""

    compared: int = Field(description="Students whose official result was given.")
    same: int
    share: float = Field(description="From 0 to 1.")


class MatchResult(Result):
    objective: float = Field(description="Total weighted rank on the average scenario.")
    unassigned: int
    by_rank: list[int] = Field(description="Students at their first, second, … listed school.")
    cutoffs: dict[str, float | None] = Field(
        description="By school, the priority or score of its last admitted student. `null` with a"
        " free seat or no seats, and where priority is not one number."
    )
    filled: dict[str, int] = Field(description="Students by school.")
    plan: list[PlanRow]
    empty_seats: int | None = None
    above_capacity: int = Field(0, description="Students who keep a secured place with no seat.")
    first_choices: dict[str, int] = Field({}, description="By school, those who list it first.")
    unmet: dict[str, int] = Field({}, description="By school, those of them who get no place.")
    areas: list[MatchArea] = Field([], description="Empty if nobody has an area.")
    tags: list[MatchTag] = []
    reserves: list[ReserveUse] = []
    official: OfficialCheck | None = Field(None, description="If the instance has `assigned`.")


class EvaluatedPlan(Evaluation, Foreseen):
    plan: list[PlanRow]
    spent: float
    sites: list[SiteRow] = Field([], description="The named sites that the plan changes.")


class Difference(BaseModel):
    """Each figure is that of `plan` less that of `other`, on the same scenarios."""

    plan: str
    other: str
    gain: Estimate
    entering: Estimate
    improving: Estimate
    worse_off: Estimate
    unassigned: Estimate
    forecast: ForecastDifference | None = None


class EvaluateResult(Result):
    evaluations: dict[str, EvaluatedPlan]
    differences: list[Difference] = Field(description="For each pair of plans.")


class SweepPoint(PlanResult):
    budget: float
    marginal_gain: Estimate | None = Field(
        description="Gain per unit of budget beyond the point before. For the first point, beyond"
        " no plan at all; or `null` if seats may be removed, since then a budget of 0 can gain."
    )


class SweepResult(Result):
    points: list[SweepPoint] = Field(description="By rising budget.")


class TradeoffPoint(PlanResult):
    """Every point's figures count rank points, so that they compare."""

    objective: dict[str, Any] = Field(description="Gives this plan again, in a job of kind `plan`.")


class TradeoffResult(Result):
    points: list[TradeoffPoint] = Field(
        description="From best ranks to most placed. Downloads name them 1, 2, …"
    )
    balanced: int | None = Field(
        None, description="The point, from 1, that comes nearest to the best of both."
    )


class Vss(BaseModel):
    """What planning for the average scenario loses, in percent. `null` if the base is zero."""

    objective: float | None = Field(description="VSS.")
    objective_interval: Estimate | None
    entering: float | None = Field(description="VSS-E.")
    entering_interval: Estimate | None
    improving: float | None = Field(description="VSS-I.")
    improving_interval: Estimate | None
    by_rank: list[float] = Field(description="DIFF-RANK, in students; last come the unassigned.")
    by_rank_intervals: list[Estimate]


class BehaviorGap(BaseModel):
    """What a plan loses against the sampled plan for the actual behavior, in percent."""

    assumed: Model
    actual: Model
    training: Training
    objective: float | None
    objective_interval: Estimate | None
    benefit: float | None = Field(description="In students who enter or improve.")
    benefit_interval: Estimate | None


class WorstLoss(BaseModel):
    model: Model = Field(description="The behavior that the plan assumes.")
    training: Training
    worst_behavior: Model
    worst_loss: float | None = Field(description="In percent of the objective.")
    worst_loss_interval: Estimate | None


class StudyPlan(BaseModel):
    spent: float
    training: TrainingFigures
    evaluations: dict[Model, Summary] = Field(description="By the behavior that students follow.")


class StudyResult(Result, Foreseen):
    """The forecast is that of the robust plan, under its own model."""

    plans: dict[Model, dict[Training, list[PlanRow]]] = {}
    details: dict[Model, dict[Training, StudyPlan]] = {}
    vss: dict[Model, Vss] = {}
    behavior_gaps: list[BehaviorGap] = []
    worst_losses: list[WorstLoss] = Field([], description="For each plan; smallest first.")
    robust: WorstLoss | None = Field(None, description="The plan whose worst loss is smallest.")
    robust_evaluation: Evaluation | None = Field(None, description="In full, under its own model.")
    reasons: Reasons | None = Field(None, description="Why the robust plan has these schools.")


AnyResult = (
    PlanResult
    | MatchResult
    | EvaluateResult
    | SweepResult
    | StudyResult
    | TradeoffResult
    | BacktestResult
)

RESULTS: dict[str, type[AnyResult]] = {
    "plan": PlanResult,
    "match": MatchResult,
    "evaluate": EvaluateResult,
    "sweep": SweepResult,
    "study": StudyResult,
    "tradeoff": TradeoffResult,
    "backtest": BacktestResult,
}
