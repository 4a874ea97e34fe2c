"""The result of each kind of job."""

from pydantic import BaseModel, ConfigDict, Field

from app import VERSION
from app.schemas.evaluation import Estimate, Evaluation, Summary
from solver.model.problem import Model, Training
from solver.runtime.control import StopReason


class PlanRow(BaseModel):
    school: str
    capacity: int
    extra_seats: int
    new_capacity: int
    cost: float = Field(description="In the budget's money; negative for removed seats.")


class TrainingFigures(BaseModel):
    method: str = Field(description="The one that ran; never `auto` once it has chosen.")
    scenarios: int
    objective: float = Field(description="Mean over the training scenarios, with any charge.")
    baseline_objective: float
    lower_bound: float | None = Field(description="No allowed plan does better in training.")
    gap: float | None = Field(description="(objective − lower_bound) / objective.")
    stop_reason: StopReason | None = Field(description="`null` while the search goes on.")
    seconds: float = Field(description="From the loaded instance to the chosen plan.")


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


class Result(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    final: bool = Field(description="False for the best so far of a running job.")
    version: str = Field(VERSION, description="Of the Seatplan that made it.")
    warnings: list[str]


class PlanResult(Result):
    plan: list[PlanRow] = Field(description="Every school, in input order.")
    spent: float
    training: TrainingFigures
    evaluation: Evaluation | None
    replications: Replications | None = None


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


class EvaluatedPlan(Evaluation):
    plan: list[PlanRow]
    spent: float


class Difference(BaseModel):
    """Each figure is that of `plan` less that of `other`, on the same scenarios."""

    plan: str
    other: str
    gain: Estimate
    entering: Estimate
    improving: Estimate
    worse_off: Estimate
    unassigned: Estimate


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


class StudyResult(Result):
    plans: dict[Model, dict[Training, list[PlanRow]]] = {}
    details: dict[Model, dict[Training, StudyPlan]] = {}
    vss: dict[Model, Vss] = {}
    behavior_gaps: list[BehaviorGap] = []
    worst_losses: list[WorstLoss] = Field([], description="For each plan; smallest first.")
    robust: WorstLoss | None = Field(None, description="The plan whose worst loss is smallest.")
    robust_evaluation: Evaluation | None = Field(None, description="In full, under its own model.")


AnyResult = PlanResult | MatchResult | EvaluateResult | SweepResult | StudyResult

RESULTS: dict[str, type[AnyResult]] = {
    "plan": PlanResult,
    "match": MatchResult,
    "evaluate": EvaluateResult,
    "sweep": SweepResult,
    "study": StudyResult,
}
