"""A market, and the assumptions under which its plans are valued."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from solver.model.admissions import Admissions, Parts
from solver.model.market import Chances, Market
from solver.runtime.arrays import Floats

Model = Literal["um", "ieum", "ceum"]
Training = Literal["sampled", "average"]
Goal = Literal["rank", "places", "first_choices", "true_rank"]
Resampling = Literal["weighted", "plain"]

BATCHES = 4  # of an evaluation
USUAL_DRIFT = 0.15
MOST_EVALUATION_SCENARIOS = 1000  # unless a job asks for more


@dataclass(frozen=True)
class Behavior:
    model: Model = "um"
    list_limit: int | None = None


@dataclass(frozen=True)
class Objective:
    unassigned_cost: float = 0.0  # applies where it is above list length + 1
    group_weights: Floats | None = None  # per group, then for students with none
    cost_weight: float = 0.0
    goal: Goal = "rank"


@dataclass(frozen=True)
class Sampling:
    training: Training = "sampled"
    scenarios: int = 100
    seed: int = 0
    growth: float | Floats = 0.0  # in all; or per area, then for students with none
    drift: float = 0.0
    resampling: Resampling = "plain"
    replication: int = 0  # each number gives an independent training sample
    rehearsal: int = 0  # each number above 0 draws a year from the lists, to stand in for them


@dataclass(frozen=True)
class Problem:
    market: Market
    behavior: Behavior = Behavior()
    objective: Objective = Objective()
    sampling: Sampling = Sampling()
    admissions: Admissions = field(default_factory=Admissions)
    estimated_chances: Chances | None = None  # if already known for every plan in question

    @cached_property
    def parts(self) -> Parts:
        return self.admissions.parts(self.market)

    @property
    def divided(self) -> bool:
        """Whether schools have several parts. A further seat can then hurt, even under um."""
        return len(self.parts.rules) > 0

    @property
    def list_limit(self) -> int:
        longest = self.market.longest_list
        return min(self.behavior.list_limit or longest, longest)

    @property
    def list_length(self) -> int:
        """The longest list that anyone can report. A current school comes on top of the limit."""
        secured = self.market.current_school is not None
        return min(self.list_limit + secured, self.market.longest_list)

    @property
    def strategic(self) -> bool:
        """Whether a plan can change a list. Students who may list everything have no choice."""
        return self.behavior.model != "um" and self.list_limit < self.market.most_choices

    @property
    def training_scenarios(self) -> int:
        return self.sampling.scenarios if self.sampling.training == "sampled" else 1
