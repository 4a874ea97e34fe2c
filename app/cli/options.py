"""The options that each set one field of a job's request."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel
from typer import Option

from app.cli import values
from app.cli.failure import Failure
from app.schemas.requests import KINDS

Request = dict[str, Any]


@dataclass(frozen=True)
class Field:
    path: str
    type: Any
    help: str
    read: Callable[[list[str], str], object] | None = None  # for an option that may be repeated


_PANELS = {
    "Goal and rules": {
        "goal": Field("objective.goal", str, "rank (default), places, first_choices or true_rank."),
        "budget_unit": Field(
            "budget_unit", str, "seats, classes or money; by default as the rules imply."
        ),
        "max_extra": Field("rules.max_extra", int, "Most extra seats at a school."),
        "site_max_extra": Field(
            "rules.site_max_extra",
            list[str],
            "Most extra seats at a site's schools together: 30, or SITE=30 for each site.",
            values.number_or_by_name,
        ),
        "seats_per_unit": Field("rules.seats_per_unit", int, "Seats in a class."),
        "unit_cost": Field("rules.unit_cost", float, "What a seat or class takes from the budget."),
        "min_use": Field(
            "rules.min_use",
            float,
            "Share of a school's last new class that must be filled; default 0.1.",
        ),
    },
    "Families and admissions": {
        "behavior": Field("behavior.model", str, "um (truthful; default), ieum or ceum."),
        "list_limit": Field("behavior.list_limit", int, "Most schools on a list."),
        "reserve": Field(
            "reserves",
            list[str],
            "In place of the data's reserves: TAG=15%, TAG=SEATS or JSON for each; or none.",
            values.reserves,
        ),
        "fill_order": Field("fill_order", str, "reserves_first or open_first."),
    },
    "Next year": {
        "growth": Field(
            "growth",
            list[str],
            "For ranked lists: 0.05 is 5% more students. Or AREA=0.05 for each area.",
            values.number_or_by_name,
        ),
        "drift": Field(
            "drift", float, "For ranked lists: how far popularity moves in a year; default 0.15."
        ),
        "forecast": Field("forecast", bool, "Forecast next year; on by default."),
    },
    "Method": {
        "method": Field(
            "method.name", str, "auto (default), search, enumerate, milp, asg, lr, ls or sa."
        ),
        "scenarios": Field("scenarios", int, "Training scenarios; default 100."),
        "evaluation_scenarios": Field(
            "evaluation_scenarios", int, "Fresh scenarios; by default as many as precision needs."
        ),
        "seed": Field("seed", int, "Fixes every random draw."),
        "time_limit": Field("time_limit", float, "Seconds for each search; default 300."),
        "certify": Field("certify", bool, "Spend the time that is left on a bound on the gain."),
        "training": Field("training", str, "sampled (default) or average."),
        "replications": Field(
            "replications", int, "Further samples, to bound the true optimality gap."
        ),
    },
}
_FIELDS = {name: field for fields in _PANELS.values() for name, field in fields.items()}


def _takes(model: type[BaseModel], path: str) -> bool:
    outer, _, inner = path.partition(".")
    if outer not in model.model_fields:
        return False
    return not inner or inner in type(model.model_fields[outer].get_default()).model_fields


def annotations_for(kind: str) -> dict[str, Any]:
    """A command has the options whose fields its kind of job has."""
    return {
        name: Annotated[field.type | None, Option(help=field.help, rich_help_panel=panel)]
        for panel, fields in _PANELS.items()
        for name, field in fields.items()
        if _takes(KINDS[kind], field.path)
    }


def by_path(given: dict[str, Any]) -> Request:
    chosen = {}
    for name, value in given.items():
        field, option = _FIELDS[name], f"--{name.replace('_', '-')}"
        chosen[field.path] = field.read(value, option) if field.read and value else value
    return chosen


def merged(request: Request, chosen: Request) -> Request:
    """Add the fields that options chose, by path, to those of --request."""
    for path, value in chosen.items():
        outer, _, inner = path.partition(".")
        if value is None:
            continue
        holder = request.setdefault(outer, {}) if inner else request
        if not isinstance(holder, dict):
            raise Failure(f"In --request, '{outer}' must be an object.")
        if holder.setdefault(inner or outer, value) not in (value, None):
            raise Failure(f"The command and --request give different values for '{path}'.")
        holder[inner or outer] = value
    return request
