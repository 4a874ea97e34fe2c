"""A command for each kind of job: upload, post, follow, print and save."""

import functools
import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer
from typer import Option

from app.cli.client import URL_HELP, connected
from app.cli.failure import Failure
from app.cli.sources import files_by_field, json_option, read_plan, upload
from app.schemas.jobs import JobOut

Request = dict[str, Any]
Budget = Annotated[float, Option(help="In seats, unless the rules set a unit or a cost.")]
DEFAULT_FOLDER = Path("seatplan-results")

# Options that set one field of the request: the field, the type and the help.
_FIELDS: dict[str, tuple[str, type, str]] = {
    "behavior": ("behavior.model", str, "um (default), ieum or ceum."),
    "list_limit": ("behavior.list_limit", int, "Most schools on a list."),
    "seed": ("seed", int, "Fixes every random draw."),
    "evaluation_scenarios": ("evaluation_scenarios", int, "Fresh scenarios; default 1,000."),
    "growth": ("growth", float, "For ranked lists: 0.05 is 5% more students."),
    "max_extra": ("rules.max_extra", int, "Most extra seats at a school."),
    "seats_per_unit": ("rules.seats_per_unit", int, "Seats in a class."),
    "unit_cost": ("rules.unit_cost", float, "What a seat or class takes from the budget."),
    "method": ("method.name", str, "auto (default), search, enumerate, milp, asg, lr, ls or sa."),
    "scenarios": ("scenarios", int, "Training scenarios; default 100."),
    "time_limit": ("time_limit", float, "Seconds for each search; default 300."),
    "certify": ("certify", bool, "Spend the time that is left on a lower bound."),
    "training": ("training", str, "sampled (default) or average."),
    "replications": ("replications", int, "Further samples, to bound the true optimality gap."),
}


@dataclass(frozen=True)
class _Common:
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            help="A folder of tables; a .json, .xlsx, .npz or published .txt file; or pairs such"
            " as schools=a.csv applications=b.csv."
        ),
    ] = None
    instance_id: Annotated[str | None, Option(help="A stored instance, in place of files.")] = None
    settings: Annotated[str | None, Option(help="How to read the files: JSON, or a file.")] = None
    request: Annotated[str | None, Option(help="More fields of the job: JSON, or a file.")] = None
    url: Annotated[
        str | None,
        Option(envvar="SEATPLAN_URL", help=f"{URL_HELP} Without it, one is started for the run."),
    ] = None
    out: Annotated[Path, Option(help="The folder for the results.")] = DEFAULT_FOLDER
    wait: Annotated[bool, Option(help="Or print the job's id and return; needs --url.")] = True


def _job_command(*left_out: str) -> Callable[[Callable[..., Request]], Callable[..., None]]:
    """Give a command the common options and those of `_FIELDS`, less the ones left out."""
    fields = {name: field for name, field in _FIELDS.items() if name not in left_out}
    common = get_type_hints(_Common, include_extras=True)

    def keyword(name: str, annotation: Any, default: object) -> inspect.Parameter:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(name, kind, annotation=annotation, default=default)

    def decorate(own_fields: Callable[..., Request]) -> Callable[..., None]:
        @functools.wraps(own_fields)
        def command(**options: Any) -> None:
            shared = _Common(**{name: options.pop(name) for name in common})
            chosen = {path: options.pop(name) for name, (path, _, _) in fields.items()}
            chosen |= {"kind": own_fields.__name__, **own_fields(**options)}
            _run(shared, _merged(json_option(shared.request, "--request"), chosen))

        parameters = [*inspect.signature(own_fields).parameters.values()]
        for name, (_, kind, text) in fields.items():
            parameters.append(keyword(name, Annotated[kind | None, Option(help=text)], None))
        parameters += [keyword(name, each, getattr(_Common, name)) for name, each in common.items()]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _merged(request: Request, chosen: Request) -> Request:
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


def _run(options: _Common, request: Request) -> None:
    from app.cli.folder import earlier_results
    from app.cli.following import aside, deliver, follow, plain  # slow to import

    if bool(options.sources) == bool(options.instance_id):
        raise Failure("Name the files to plan for, or else give --instance-id.")
    if not options.url and (options.instance_id or not options.wait):
        raise Failure("--instance-id and --no-wait need the --url of a running service.")
    if options.instance_id and options.settings:
        raise Failure("--settings applies to files, not to a stored instance.")
    files, settings = (
        files_by_field(options.sources or []),
        json_option(options.settings, "--settings"),
    )
    if options.wait:
        earlier_results(options.out)  # better to fail now than after the job
    with connected(options.url) as client:
        instance_id = options.instance_id
        if files:
            instance = upload(client, files, settings)
            instance_id = instance["id"]
            counts = (f"{instance[name]:,} {name}" for name in ("students", "schools", "seats"))
            aside.print(f"Read {', '.join(counts)}.")
            for warning in instance["warnings"]:
                aside.print(f"Warning: {plain(warning)}")
        body, headers = (
            json.dumps(request | {"instance_id": instance_id}),
            {"Content-Type": "application/json"},
        )
        try:
            job = JobOut(**client.call("POST", "/v1/jobs", content=body, headers=headers).json())
        except Failure:
            if files:  # leave no students' records behind for a job that never was
                client.call("DELETE", f"/v1/instances/{instance_id}")
            raise
        if not options.wait:
            print(job.id)
            return
        if not client.own:
            aside.print(f"Job {job.id}, instance {instance_id}.", soft_wrap=True)
        deliver(client, follow(client, job), options.out)


_SEARCH = ("method", "scenarios", "time_limit", "certify", "training", "replications")


@_job_command()
def plan(budget: Budget) -> Request:
    """Find where to add seats. Ctrl-C stops the search and keeps its best plan."""
    return {"budget": budget}


@_job_command("replications")
def sweep(budgets: Annotated[str, Option(help="Comma-separated, as in 10,20,40.")]) -> Request:
    """Find what each of several budgets would buy."""
    try:
        return {"budgets": [float(budget) for budget in budgets.split(",")]}
    except ValueError:
        raise Failure("--budgets must be numbers with commas between, as in 10,20,40.") from None


@_job_command("behavior", "training", "replications")
def study(
    budget: Budget,
    models: Annotated[str | None, Option(help="Comma-separated; default all that fit.")] = None,
) -> Request:
    """Find whether uncertainty and behavior matter, and which plan is safest."""
    return {"budget": budget, "models": models and [each.strip() for each in models.split(",")]}


@_job_command(*_SEARCH)
def evaluate(
    plan: Annotated[
        list[str], Option(help="NAME=PLAN, as JSON or a file like plan.csv; repeatable.")
    ],
) -> Request:
    """Score your own plans against each other."""
    named = dict(each.partition("=")[::2] for each in plan)
    if len(named) < len(plan) or not all(named.values()):
        raise Failure("Give each --plan a name of its own, as in --plan ours=ours.csv.")
    return {"plans": {name: read_plan(text) for name, text in named.items()}}


@_job_command(
    *_SEARCH, "evaluation_scenarios", "growth", "max_extra", "seats_per_unit", "unit_cost"
)
def match(
    plan: Annotated[str | None, Option(help="Extra seats: JSON, or a file like plan.csv.")] = None,
) -> Request:
    """Match the students once, and save who goes where."""
    return {"plan": plan and read_plan(plan)}


COMMANDS = [plan, sweep, study, evaluate, match]
