"""The five kinds of job."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.schemas.fields import WHOLE, Amount, Count, Key, PositiveCount, Request, SignedCount
from app.schemas.instances import InstanceIn, SchoolRules
from app.schemas.methods import Method, PlainMethod
from solver.model.problem import Model, Training

Kind = Literal["plan", "match", "evaluate", "sweep", "study"]
Weight = Annotated[float, Field(ge=0, le=1e6)]
Plan = dict[Key, SignedCount]


class ListLimit(Request):
    list_limit: PositiveCount | None = Field(None, description="Most schools on a list (K).")


class Behavior(ListLimit):
    model: Model = Field("um", description="Truthful (`um`), or strategic (`ieum`, `ceum`).")


class Rules(SchoolRules):
    schools: dict[Key, SchoolRules] = Field({}, description="By id; these beat all other rules.")
    area_budgets: dict[Key, Amount] = Field({}, description="Ceilings inside the total budget.")


class Objective(Request):
    unassigned_cost: Weight | None = Field(
        None, description="Points for an unassigned student, where above list length + 1."
    )
    group_weights: dict[Key, Weight] = Field({}, description="By group; others weigh 1.")
    cost_weight: Weight = Field(0, description="Points charged per unit of budget spent.")


class Job(Request):
    instance_id: Key | None = Field(None, description="A stored instance.")
    instance: InstanceIn | None = Field(
        None, exclude=True, description="In place of `instance_id`; it is deleted with the job."
    )
    objective: Objective = Field(Objective(), description="What counts, and how much.")
    scenarios: PositiveCount | None = Field(
        None, description="Training scenarios; default 100, or half of the supplied tables."
    )
    seed: Annotated[int, Field(ge=0, lt=2**53), WHOLE] = Field(0, description="Fixes every draw.")


class MatchJob(Job):
    kind: Literal["match"]
    behavior: Behavior = Field(Behavior(), description="How students choose their lists.")
    plan: Plan = Field({}, description="Extra seats by school id.")


class EvaluatedJob(Job):
    rules: Rules = Field(Rules(), description="Which plans are allowed, and what they cost.")
    evaluation_scenarios: Count | None = Field(
        None, description="Fresh scenarios; default 1,000, or the supplied tables that are left."
    )
    growth: float | None = Field(
        None, gt=-1, le=10, description="For ranked lists: 0.05 is a year with 5% more students."
    )


class EvaluateJob(EvaluatedJob):
    kind: Literal["evaluate"]
    behavior: Behavior = Field(Behavior(), description="How students choose their lists.")
    plans: dict[Key, Plan] = Field(min_length=1, description="By name: extra seats by school id.")


class SearchingJob(EvaluatedJob):
    method: Method = Field(PlainMethod(), description="How a plan is looked for.")
    time_limit: float | None = Field(
        None, gt=0, description="Seconds for each search; default 300. Evaluation comes on top."
    )
    certify: bool = Field(False, description="Spend the time that is left on a lower bound.")


class SingleBehaviorJob(SearchingJob):
    behavior: Behavior = Field(Behavior(), description="How students choose their lists.")
    training: Training = Field("sampled", description="`average` plans for one average scenario.")


class PlanJob(SingleBehaviorJob):
    kind: Literal["plan"] = "plan"
    budget: Amount = Field(description="In the money of `unit_cost`; by default, seats.")
    replications: Annotated[int, Field(ge=2, le=10_000), WHOLE] | None = Field(
        None, description="Further independent samples, for a bound on the true optimality gap."
    )


class SweepJob(SingleBehaviorJob):
    kind: Literal["sweep"]
    budgets: list[Amount] = Field(min_length=1, description="A plan is made for each.")


class StudyJob(SearchingJob):
    kind: Literal["study"]
    behavior: ListLimit = Field(ListLimit(), description="The behaviors are given by `models`.")
    budget: Amount = Field(description="In the money of `unit_cost`; by default, seats.")
    models: list[Model] | None = Field(
        None, min_length=1, description="Default: all that the instance supports."
    )


AnyJob = PlanJob | MatchJob | EvaluateJob | SweepJob | StudyJob

KINDS: dict[str, type[AnyJob]] = {
    "plan": PlanJob,
    "match": MatchJob,
    "evaluate": EvaluateJob,
    "sweep": SweepJob,
    "study": StudyJob,
}


def stored_request(request: dict[str, Any]) -> AnyJob:
    return KINDS[request["kind"]].model_validate(request)
