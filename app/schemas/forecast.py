"""What to expect of a plan next year, and what a backtest found."""

from pydantic import BaseModel, Field


class Range(BaseModel):
    """8 years in 10 fall from `low` to `high`."""

    expected: float
    low: float
    high: float


class Forecast(BaseModel):
    """All but `gain` and `advantage`, which are in the result's `unit`, count students."""

    gain: Range = Field(description="Fall in the objective.")
    entering: Range = Field(description="Students who would have no place, and get one.")
    improving: Range = Field(description="Students who move to a school they truly prefer.")
    worse_off: Range = Field(description="Students who truly prefer their baseline outcome.")
    placed: Range = Field(description="More students with a place: entering, less any who lose it.")
    baseline_unassigned: Range = Field(description="With no extra seats.")
    unassigned: Range = Field(description="Under the plan.")
    baseline_first_choices: Range = Field(description="At their first listed school, with no plan.")
    first_choices: Range = Field(description="At their first listed school, under the plan.")
    more_first_choices: Range = Field(description="The rise in first choices.")
    advantage: Range = Field(description="The gain less that of the better rule of thumb.")
    advantage_placed: Range = Field(description="`placed` less that of the same rule.")
    advantage_first_choices: Range = Field(description="First choices less those of the same rule.")


class ForecastBasis(BaseModel):
    scenarios: int = Field(description="Simulated years.")
    rehearsals: int = Field(
        description="0 for utilities, whose forecast is the evaluation's spread."
    )
    kept: float = Field(description="The share of the simulated gain that rehearsals bore out.")
    rule_of_thumb: str = Field(description="The better one: `capacity` or `excess_demand`.")


class ForecastDifference(BaseModel):
    gain: Range
    placed: Range
    first_choices: Range


class Reason(BaseModel):
    """One school's change, with the rest of the plan held as it is. Means on fresh scenarios."""

    school: str
    extra_seats: int
    cost: float
    gain: float = Field(description="What this change adds to the gain; negative for a removal.")
    placed: float = Field(description="What it adds to the students with a place.")


class Reasons(BaseModel):
    """The figures do not add up to the plan's, since schools share applicants."""

    changed: list[Reason] = Field(description="What the plan would lose without each; most first.")
    left_out: list[Reason] = Field(
        description="The best schools that get nothing, and what more money would have brought."
    )


class Happened(BaseModel):
    """A plan replayed on the next year's actual lists. The fields are those of `Forecast`."""

    gain: float
    entering: float
    improving: float
    worse_off: float
    placed: float
    baseline_unassigned: float
    unassigned: float
    baseline_first_choices: float
    first_choices: float
    more_first_choices: float


class HappenedAgainstRule(Happened):
    advantage: float
    advantage_placed: float
    advantage_first_choices: float


class YearChange(BaseModel):
    """How the next year's lists differ from those that the plan was made on."""

    growth: float = Field(description="In students; 0.05 is 5% more.")
    growth_by_area: dict[str, float]
    drift: float | None = Field(
        description="Beyond sampling, among the schools of both years; `null` if too few to tell."
    )
    appeared: list[str] = Field(description="Ids of the next year alone.")
    vanished: list[str] = Field(description="Ids of the first year alone.")
    renamed: dict[str, str] = Field(
        description="Vanished ids, each with the new id that alone has its name, its position"
        " or, lacking both, its area and capacity. The plan's seats follow the school."
    )
