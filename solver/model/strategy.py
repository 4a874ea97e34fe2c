"""The methods and their parameters. Free of kernels, so that a request can be checked quickly."""

from dataclasses import dataclass
from typing import Literal

Formulation = Literal["l_constraints", "cutoff"]


@dataclass(frozen=True)
class Auto:
    pass


@dataclass(frozen=True)
class Search:
    effort: float = 1.0  # scales the work and the patience of the search


@dataclass(frozen=True)
class Enumerate:
    pass


@dataclass(frozen=True)
class Milp:
    formulation: Formulation | None = None  # by default, the paper's choice for the behavior


@dataclass(frozen=True)
class Assignment:
    pass


@dataclass(frozen=True)
class Lagrangian:
    initial_step: float = 2.0
    halve_after: int = 15
    patience: int = 30
    max_iterations: int = 300


@dataclass(frozen=True)
class LocalSearch:
    pass


@dataclass(frozen=True)
class Annealing:
    initial_temperature: float = 100.0
    final_temperature: float = 0.1
    cooling: float = 0.95
    iterations_per_temperature: int = 25


Method = Auto | Search | Enumerate | Milp | Assignment | Lagrangian | LocalSearch | Annealing

METHODS: dict[str, type[Method]] = {
    "auto": Auto,
    "search": Search,
    "enumerate": Enumerate,
    "milp": Milp,
    "asg": Assignment,
    "lr": Lagrangian,
    "ls": LocalSearch,
    "sa": Annealing,
}
MODELLED_METHODS = "milp", "asg", "lr"  # they solve a model in HiGHS, which cannot hold every rule


@dataclass(frozen=True)
class Strategy:
    """How one plan is looked for."""

    method: Method = Auto()
    time_limit: float = 300.0
    certify: bool = False
    max_model_size: int = 20_000_000  # nonzeros of a model for HiGHS
    explained: bool = True  # whether the best schools left out are wanted too
