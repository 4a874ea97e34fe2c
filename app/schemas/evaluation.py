"""What a plan does on fresh scenarios. Gains and changes are paired with the baseline."""

from pydantic import BaseModel, Field

from app.schemas.admissions import ReserveUse


class Estimate(BaseModel):
    """A mean over scenarios. With a single scenario the other fields are `null`."""

    mean: float
    stderr: float | None
    low: float | None = Field(description="Of the 95% interval.")
    high: float | None = Field(description="Of the 95% interval.")


class Level(BaseModel):
    objective: Estimate = Field(description="The goal's weighted total; lower is better.")
    unassigned: Estimate = Field(description="Students, those with an empty list included.")
    by_rank: list[float] = Field(description="Students at their first, second, … listed school.")
    true_rank: Estimate | None = Field(
        description="Total position among all acceptable schools; `null` for truthful ranked lists,"
        " unless it is the goal."
    )
    utility: Estimate | None = Field(description="Total; 0 for an unassigned student.")


class Effect(BaseModel):
    gain: Estimate = Field(description="Fall in the objective, in the result's `unit`.")
    entering: Estimate = Field(description="Students who had no place and get one.")
    improving: Estimate = Field(description="Students who move to a school they truly prefer.")
    worse_off: Estimate = Field(description="Students who truly prefer their baseline outcome.")
    true_rank_gain: Estimate | None = Field(description="Fall in total true rank.")
    utility_gain: Estimate | None = Field(description="Rise in total utility.")


class Summary(Effect):
    scenarios: int
    baseline: Level = Field(description="With no extra seats.")
    planned: Level
    spending_charge: float = Field(description="`cost_weight` × spent; not in objective or gain.")


class SegmentEffect(Effect):
    students: float
    baseline_unassigned: Estimate
    unassigned: Estimate = Field(description="Under the plan.")
    true_rank: Estimate | None = Field(description="Total, under the plan.")
    utility: Estimate | None = Field(description="Total, under the plan.")


class GroupEffect(SegmentEffect):
    group: str | None = Field(description="`null` for the students with none.")


class AreaEffect(SegmentEffect):
    area: str | None = Field(description="The students' own, or their true first choice's.")


class TagEffect(SegmentEffect):
    tag: str


class SchoolLevel(BaseModel):
    first_choices: float = Field(description="Students who list it first.")
    rejections: float = Field(description="Students who apply and are turned away.")
    filled: float = Field(description="Seats.")
    chance_full: float = Field(description="From 0 to 1.")


class SchoolEffect(BaseModel):
    school: str
    extra_seats: int
    baseline: SchoolLevel
    planned: SchoolLevel
    new_seats_used: Estimate = Field(description="Students above today's capacity.")
    filled_change: Estimate = Field(description="Net change in students.")
    lost_to_expanded: float = Field(description="Students who move from it to an expanded school.")


class LosingSchool(BaseModel):
    school: str
    lost_to_expanded: float = Field(description="Students who move from it to an expanded school.")
    filled_change: Estimate = Field(description="Net change in students, after it refills.")


class RuleOfThumb(BaseModel):
    plan: dict[str, int] = Field(description="Extra seats by school id; others get none.")
    spent: float
    gain: Estimate
    advantage: Estimate = Field(description="Our plan's gain less this rule's.")
    placed: Estimate | None = Field(None, description="More students with a place, by this rule.")
    more_first_choices: Estimate | None = Field(None, description="By this rule.")
    advantage_placed: Estimate | None = Field(None, description="Our plan's less this rule's.")
    advantage_first_choices: Estimate | None = Field(None, description="Likewise.")


class Evaluation(Summary):
    rules_of_thumb: dict[str, RuleOfThumb] = Field(
        description="Seats in proportion to `capacity`, and to first choices beyond capacity"
        " (`excess_demand`). Empty in an `evaluate` job, which has no budget."
    )
    groups: list[GroupEffect] = Field(description="Empty if no student has a group.")
    areas: list[AreaEffect] = Field(description="Empty if nobody has an area.")
    schools: list[SchoolEffect] = Field(description="Every school, in input order.")
    losing_schools: list[LosingSchool] = Field(
        description="Schools with no extra seats that lose students; largest net loss first."
    )
    tags: list[TagEffect] = Field([], description="For each tag; a student may count in several.")
    reserves: list[ReserveUse] = Field([], description="By school, in input order.")
