"""The `method` of a job."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from app.schemas.fields import PositiveAmount, PositiveCount, Request
from solver.model import strategy


class PlainMethod(Request):
    name: Literal["auto", "enumerate", "asg", "ls"] = "auto"


class SearchMethod(Request):
    name: Literal["search"]
    effort: float = Field(
        strategy.Search.effort, gt=0, le=1000, description="Multiplies the work that it may do."
    )


class MilpMethod(Request):
    name: Literal["milp"]
    formulation: strategy.Formulation | None = Field(
        None, description="Default: `l_constraints` under `um`, otherwise `cutoff`."
    )


class LagrangianMethod(Request):
    name: Literal["lr"]
    initial_step: float = Field(
        strategy.Lagrangian.initial_step, gt=0, le=2, description="Scales the subgradient steps."
    )
    halve_after: PositiveCount = Field(
        strategy.Lagrangian.halve_after, description="Iterations with no better bound per halving."
    )
    patience: PositiveCount = Field(
        strategy.Lagrangian.patience, description="Iterations with no better bound before it ends."
    )
    max_iterations: PositiveCount = Field(
        strategy.Lagrangian.max_iterations, description="Iterations in all."
    )


class AnnealingMethod(Request):
    name: Literal["sa"]
    initial_temperature: PositiveAmount = Field(
        strategy.Annealing.initial_temperature, description="In points of the objective."
    )
    final_temperature: PositiveAmount = Field(
        strategy.Annealing.final_temperature, description="It ends below this temperature."
    )
    cooling: float = Field(
        strategy.Annealing.cooling, gt=0, lt=1, description="From one temperature to the next."
    )
    iterations_per_temperature: PositiveCount = Field(
        strategy.Annealing.iterations_per_temperature, description="Neighbours tried at each."
    )


def _tag(method: object) -> str | None:
    name = method.get("name", "auto") if isinstance(method, dict) else getattr(method, "name", None)
    if not isinstance(name, str) or name not in strategy.METHODS:
        return None
    return f"<{name}>" if name in ("search", "milp", "lr", "sa") else "<plain>"


Method = Annotated[
    Annotated[PlainMethod, Tag("<plain>")]
    | Annotated[SearchMethod, Tag("<search>")]
    | Annotated[MilpMethod, Tag("<milp>")]
    | Annotated[LagrangianMethod, Tag("<lr>")]
    | Annotated[AnnealingMethod, Tag("<sa>")],
    Discriminator(
        _tag,
        custom_error_type="unknown_method",
        custom_error_message="Input should be an object whose name is one of "
        + ", ".join(strategy.METHODS),
    ),
]
