"""A command for each kind of job. Each returns the fields of the request that are its own."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_type_hints

from typer import BadParameter, Option

from app.cli import options
from app.cli.common import Common, NextYear
from app.cli.failure import Failure
from app.cli.options import Request
from app.cli.plans import read_plan
from app.cli.values import json_object

_BUDGET = Option(help="In the --budget-unit: seats, unless the rules set a class or a cost.")
Budget = Annotated[float, _BUDGET]
_NEXT_YEAR = "next year"  # no field of a request: it says where to find one


def _job_command(own_fields: Callable[..., Request]) -> Callable[..., None]:
    """Give a command the common options, and those of its kind of job."""
    kind = own_fields.__name__
    fields, shared = options.annotations_for(kind), get_type_hints(Common, include_extras=True)

    @functools.wraps(own_fields)
    def command(**given: Any) -> None:
        from app.cli.running import run  # slow to import

        common = Common(**{name: given.pop(name) for name in shared})
        chosen = options.by_path({name: given.pop(name) for name in fields})
        chosen |= {"kind": kind, "name": common.name, **own_fields(**given)}
        following = chosen.pop(_NEXT_YEAR, None)
        request = options.merged(json_object(common.request, "--request"), chosen)
        if kind == "plan" and (request.get("budget") is None) == (request.get("target") is None):
            raise BadParameter("Give either --budget or --target.")
        run(common, request, following)

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    parameters = [*inspect.signature(own_fields).parameters.values()]
    for name, annotation in (shared | fields).items():
        parameters.append(keyword(name, annotation=annotation, default=getattr(Common, name, None)))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


@_job_command
def plan(
    budget: Annotated[float | None, _BUDGET] = None,
    target: Annotated[
        int | None,
        Option(help="In place of a budget: find the cheapest plan that places this many more."),
    ] = None,
) -> Request:
    """Find where to add seats. Ctrl-C stops the search and keeps its best plan."""
    return {"budget": budget, "target.placed": target}


@_job_command
def tradeoff(budget: Budget) -> Request:
    """Find several plans for one budget, from best ranks to most children placed."""
    return {"budget": budget}


@_job_command
def sweep(budgets: Annotated[str, Option(help="Comma-separated, as in 10,20,40.")]) -> Request:
    """Find what each of several budgets would buy."""
    try:
        return {"budgets": [float(budget) for budget in budgets.split(",")]}
    except ValueError:
        raise Failure("--budgets must be numbers with commas between, as in 10,20,40.") from None


@_job_command
def study(
    budget: Budget,
    models: Annotated[str | None, Option(help="Comma-separated; default all that fit.")] = None,
) -> Request:
    """Find whether uncertainty and behavior matter, and which plan is safest."""
    return {"budget": budget, "models": models and [each.strip() for each in models.split(",")]}


@_job_command
def backtest(
    budget: Budget,
    next_sources: Annotated[
        list[str] | None, Option("--next", help="The next year's folder, or each of its files.")
    ] = None,
    next_instance_id: Annotated[str | None, Option(help="In place of --next.")] = None,
    next_settings: Annotated[
        str | None, Option(help="How to read its files; by default as the first year's.")
    ] = None,
) -> Request:
    """Plan on one year, and set the forecast beside what the next year's lists gave."""
    return {"budget": budget, _NEXT_YEAR: NextYear(next_sources, next_instance_id, next_settings)}


@_job_command
def evaluate(
    plan: Annotated[
        list[str], Option(help="A table like plan.csv, NAME=TABLE or NAME=JSON; repeatable.")
    ],
) -> Request:
    """Score your own plans against each other."""
    named = dict(
        each.partition("=")[::2] if "=" in each else (Path(each).stem, each) for each in plan
    )
    nameless_json = any(each.lstrip().startswith("{") for each in plan)
    if len(named) < len(plan) or not all(named.values()) or nameless_json:
        raise Failure("Give each --plan a name of its own, as in --plan ours=ours.csv.")
    return {"plans": {name: read_plan(text) for name, text in named.items()}}


@_job_command
def match(
    plan: Annotated[str | None, Option(help="Extra seats: a table like plan.csv, or JSON.")] = None,
) -> Request:
    """Match the students once. Save who goes where and why, and check the official result."""
    return {"plan": plan and read_plan(plan)}


COMMANDS = [plan, tradeoff, sweep, study, backtest, evaluate, match]
