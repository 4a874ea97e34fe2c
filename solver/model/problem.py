"""A market, and the assumptions under which its plans are valued."""

from dataclasses import dataclass
from typing import Literal

from solver.model.market import Market
from solver.runtime.arrays import Floats

Model = Literal["um", "ieum", "ceum"]
Training = Literal["sampled", "average"]
Goal = Literal["rank", "places", "first_choices", "true_rank"]
Resampling = Literal["weighted", "plain"]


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
    evaluation_scenarios: int = 1000
    seed: int = 0
    growth: float = 0.0
    replication: int = 0  # each number gives an independent training sample


@dataclass(frozen=True)
class Problem:
    market: Market
    behavior: Behavior = Behavior()
    objective: Objective = Objective()
    sampling: Sampling = Sampling()

    @property
    def list_length(self) -> int:
        """The longest list that anyone can report."""
        longest = self.market.longest_list
        return min(self.behavior.list_limit or longest, longest)

    @property
    def strategic(self) -> bool:
        """Whether a plan can change a list. Students who may list everything have no choice."""
        return self.behavior.model != "um" and self.list_length < self.market.longest_list

    @property
    def training_scenarios(self) -> int:
        return self.sampling.scenarios if self.sampling.training == "sampled" else 1
