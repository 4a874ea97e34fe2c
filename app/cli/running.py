"""What every job command does: upload, post, follow, save and print."""

import contextlib
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli import folder, sources
from app.cli.common import Common, NextYear
from app.cli.connection import connected, outline_of
from app.cli.delivery import deliver
from app.cli.failure import Failure
from app.cli.following import follow_and_control
from app.cli.options import Request
from app.cli.plans import with_tables_read
from app.cli.terminal import aside, plain
from app.cli.values import json_object
from seatplan_client import Client, Job, SeatplanError


@dataclass(frozen=True)
class _Year:
    """One instance: stored already, or to be read from files."""

    instance_id: str | None
    files: sources.Sources
    settings: dict[str, Any] | None
    option: str  # that gives its settings


def run(common: Common, request: Request, following: NextYear | None) -> None:
    if bool(common.sources) == bool(common.instance_id):
        raise Failure("Name the files to plan for, or else give --instance-id.")
    if not common.url and (common.instance_id or not common.wait):
        raise Failure("--instance-id and --no-wait need the --url of a running service.")
    years = {
        "instance_id": _year(common.sources, common.instance_id, common.settings, "--settings")
    }
    if following:
        years["next_instance_id"] = _next_year(following, common.url)
    if common.wait:
        folder.replaceable(common.out, folder.RESULT_FILES)  # better to fail now than after the job
    with connected(common.url) as client:
        job = _post(client, years, request, common.yes, common.out)
        if not common.wait:
            print(job.id)
            return
        if common.url:
            aside.print(f"Job {job.id}, instance {job.info['instance_id']}.", soft_wrap=True)
        follow_and_control(job)
        deliver(client, job, common.out)


def _year(
    files: list[str] | None, instance_id: str | None, settings: str | None, option: str
) -> _Year:
    if instance_id and settings:
        raise Failure(f"{option} applies to files, not to a stored instance.")
    given = json_object(settings, option) if settings else None
    return _Year(instance_id, sources.parse(files or []), given, option)


def _next_year(given: NextYear, url: str | None) -> _Year:
    if bool(given.sources) == bool(given.instance_id):
        raise Failure("Name the next year's files with --next, or else give --next-instance-id.")
    if given.instance_id and not url:
        raise Failure("--next-instance-id needs the --url of a running service.")
    return _year(given.sources, given.instance_id, given.settings, "--next-settings")


def _post(client: Client, years: dict[str, _Year], request: Request, yes: bool, out: Path) -> Job:
    """A year with no settings of its own is read as the one before it was."""
    ids = {field: year.instance_id for field, year in years.items() if year.instance_id}
    earlier: dict[str, Any] = {}
    outline = functools.cache(functools.partial(outline_of, client))
    with contextlib.ExitStack() as undo:  # leave no students' records for a job that never was
        for field, year in years.items():
            if field in ids:
                continue
            settings = year.settings
            if settings is None:
                settings = {} if year.files.is_json else earlier
                sources.warn_of_unused_settings(year.files, year.option)
            settings = sources.settled(client, year.files, settings, yes, out, year.option)
            ids[field] = sources.upload(client, year.files, settings, year.option)
            undo.callback(_delete, client, ids[field])
            for sentence in outline(ids[field])["understood"]:
                aside.print(plain(sentence))
            earlier = {name: value for name, value in settings.items() if name != "name"}
        request = with_tables_read(request, outline(ids["instance_id"])["schools"])
        job = client.submit(ids["instance_id"], **request | ids)
        undo.pop_all()
    return job


def _delete(client: Client, instance_id: str) -> None:
    try:
        client.request("DELETE", f"/v1/instances/{instance_id}")
    except SeatplanError:
        aside.print(f"Warning: the instance {instance_id} is still stored.", soft_wrap=True)
