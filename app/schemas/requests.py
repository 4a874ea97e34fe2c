"""The kinds of job."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_serializer
from pydantic.json_schema import SkipJsonSchema

from app.schemas.admissions import Reserve
from app.schemas.fields import WHOLE, Amount, Count, Key, PositiveCount, Request, SignedCount, Text
from app.schemas.instances import InstanceIn, SchoolRules
from app.schemas.methods import Method, PlainMethod
from solver.model.market import FillOrder
from solver.model.problem import Goal, Model, Resampling, Training

Kind = Literal["plan", "match", "evaluate", "sweep", "study", "tradeoff", "backtest"]
BudgetUnit = Literal["seats", "classes", "money"]
Weight = Annotated[float, Field(ge=0, le=1e6)]
Plan = dict[Key, SignedCount]
Growth = Annotated[float, Field(gt=-1, le=10)]


class ListLimit(Request):
    list_limit: PositiveCount | None = Field(None, description="Most schools on a list (K).")


class Behavior(ListLimit):
    model: Model = Field("um", description="Truthful (`um`), or strategic (`ieum`, `ceum`).")


class Rules(SchoolRules):
    schools: dict[Key, SchoolRules] = Field({}, description="By id; these beat all other rules.")
    area_budgets: dict[Key, Amount] = Field({}, description="Ceilings inside the total budget.")
    site_max_extra: Count | dict[Key, Count] | None = Field(
        None, description="Most extra seats of a site's schools together: for all, or by site."
    )
    min_use: float | None = Field(
        None,
        ge=0,
        le=1,
        description="The share of a school's last new unit that must be filled on average."
        " Default: 0.1 where a unit has several seats, otherwise 0.",
    )


class Objective(Request):
    goal: Goal = Field(
        "rank",
        exclude_if=lambda goal: goal == "rank",  # the command line of 1.0.0 refuses the field
        description="Lowest total `rank`, most `places` or `first_choices`, or lowest `true_rank`"
        " among all acceptable schools. Rank breaks ties. With a `target` the default is `places`.",
    )
    unassigned_cost: Weight | None = Field(
        None, description="Points for an unassigned student, where above list length + 1."
    )
    group_weights: dict[Key, Weight] = Field({}, description="By group; others weigh 1.")
    cost_weight: Weight = Field(0, description="In the goal's unit, per unit of budget spent.")


class Target(Request):
    placed: PositiveCount = Field(description="More children with a place, by the forecast.")


class Job(Request):
    name: Text | None = Field(None, description="Shown in lists and reports.")
    instance_id: Key | None = Field(None, description="A stored instance.")
    instance: InstanceIn | None = Field(
        None, exclude=True, description="In place of `instance_id`; it is deleted with the job."
    )
    objective: Objective = Field(Objective(), description="What counts, and how much.")
    scenarios: PositiveCount | None = Field(
        None, description="Training scenarios; default 100, or half of the supplied tables."
    )
    seed: Annotated[int, Field(ge=0, lt=2**53), WHOLE] = Field(0, description="Fixes every draw.")
    reserves: list[Reserve] | None = Field(
        None, description="In place of all the instance's reserves; `[]` is none."
    )
    fill_order: FillOrder | None = Field(None, description="In place of the instance's.")


class MatchJob(Job):
    kind: Literal["match"]
    behavior: Behavior = Field(Behavior(), description="How students choose their lists.")
    plan: Plan = Field({}, description="Extra seats by school id.")


class EvaluatedJob(Job):
    rules: Rules = Field(Rules(), description="Which plans are allowed, and what they cost.")
    evaluation_scenarios: Count | None = Field(
        None,
        description="Fresh scenarios. Default: as many as the gain's precision needs, up to"
        " 1,000; or the supplied tables that are left.",
    )
    growth: Growth | dict[Key, Growth] | None = Field(
        None, description="For ranked lists, in all or by area: 0.05 is 5% more students."
    )
    drift: float | None = Field(
        None,
        ge=0,
        le=2,
        description="For ranked lists: how far a school's popularity moves in a year, as the"
        " standard deviation of its logarithm. Default 0.15, which is an assumption.",
    )
    resampling: Resampling | None = Field(
        None,
        description="For ranked lists: training scenarios carry two years' noise (`weighted`, the"
        " default) or one year's (`plain`).",
    )
    budget_unit: BudgetUnit | None = Field(
        None,
        description="What the budget counts. `seats` and `classes` set the cost of a unit, whatever"
        " prices the instance has; `money` needs prices. Default: as `unit_cost` says.",
    )
    forecast: bool = Field(True, description="Whether to forecast next year.")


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
    budget: Amount | SkipJsonSchema[None] = Field(
        None, description="In the money of `unit_cost`; by default, seats. Give this or `target`."
    )
    target: Target | None = Field(None, description="Find the cheapest plan that reaches this.")
    replications: Annotated[int, Field(ge=2, le=10_000), WHOLE] | None = Field(
        None, description="Further independent samples, for a bound on the true optimality gap."
    )

    @field_serializer("objective")
    def _with_its_goal(self, objective: Objective) -> dict[str, Any]:
        """With a target, a goal that is left out would mean `places`."""
        return objective.model_dump() | ({"goal": objective.goal} if self.target else {})


class SweepJob(SingleBehaviorJob):
    kind: Literal["sweep"]
    budgets: list[Amount] = Field(min_length=1, description="A plan is made for each.")


class StudyJob(SearchingJob):
    kind: Literal["study"]
    behavior: ListLimit = Field(ListLimit(), description="The behaviors are given by `models`.")
    budget: Amount = Field(description="In the money of `unit_cost`; by default, seats.")
    models: list[Model] | None = Field(
        None,
        min_length=1,
        description="Default: all; on ranked lists, `um` unless the list limit binds.",
    )


class TradeoffJob(SingleBehaviorJob):
    kind: Literal["tradeoff"]
    budget: Amount = Field(description="In the money of `unit_cost`; by default, seats.")


class BacktestJob(SingleBehaviorJob):
    kind: Literal["backtest"]
    budget: Amount = Field(description="In the money of `unit_cost`; by default, seats.")
    next_instance_id: Key = Field(description="A stored instance with the next year's lists.")


AnyJob = PlanJob | MatchJob | EvaluateJob | SweepJob | StudyJob | TradeoffJob | BacktestJob

KINDS: dict[str, type[AnyJob]] = {
    "plan": PlanJob,
    "match": MatchJob,
    "evaluate": EvaluateJob,
    "sweep": SweepJob,
    "study": StudyJob,
    "tradeoff": TradeoffJob,
    "backtest": BacktestJob,
}


def with_stored_defaults(request: dict[str, Any]) -> dict[str, Any]:
    """Spell out what a request of release 1.0.0 meant by the fields that it did not have."""
    if request["kind"] == "match" or "forecast" in request:
        return request
    rules = request["rules"] | {"min_use": 0.0}
    return request | {"rules": rules, "drift": 0.0, "resampling": "plain", "forecast": False}


def stored_request(request: dict[str, Any]) -> AnyJob:
    return KINDS[request["kind"]].model_validate(with_stored_defaults(request))
