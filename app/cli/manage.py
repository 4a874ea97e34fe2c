"""Commands that list, end, download and delete what a running service holds."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from app.cli.common import DEFAULT_FOLDER
from app.cli.connection import DEFAULT_URL, Url
from app.cli.terminal import plain
from seatplan_client import Client

JobId = Annotated[str, Argument(help="As `seatplan jobs` lists it.")]
Limit = Annotated[int, Option(min=1, help="How many to list, newest first.")]


def _listed(url: str, path: str, limit: int, **filters: str | None) -> list[dict[str, Any]]:
    client, items = Client(url), list[dict[str, Any]]()
    query = {name: value for name, value in filters.items() if value} | {"limit": "100"}
    while len(items) < limit and query.get("cursor", "") is not None:
        page = client.request("GET", path, params=query).json()
        items, query["cursor"] = items + page["items"], page["next_cursor"]
    return items[:limit]


def jobs(
    status: Annotated[str | None, Option(help="Only the jobs with this status.")] = None,
    limit: Limit = 20,
    url: Url = DEFAULT_URL,
) -> None:
    """List jobs: id, when posted (UTC), kind, status, progress and name."""
    for job in _listed(url, "/v1/jobs", limit, status=status):
        posted, done = job["created_at"][:19], job["progress"]["fraction"]
        state, name = f"{job['kind']:8}  {job['status']:9}  {done:4.0%}", job.get("name") or ""
        print(f"{job['id']}  {posted}  {state}  {plain(name)}".rstrip())


def instances(limit: Limit = 20, url: Url = DEFAULT_URL) -> None:
    """List instances: id, when stored (UTC), size and name."""
    for each in _listed(url, "/v1/instances", limit):
        size = f"{each['students']:,} students, {each['schools']:,} schools"
        print(f"{each['id']}  {each['created_at'][:19]}  {size}  {plain(each['name'] or '')}")


def stop(job_id: JobId, url: Url = DEFAULT_URL) -> None:
    """End a job's search. Its best plan so far is evaluated."""
    job = Client(url).job(job_id)
    job.stop()
    if job.info["finished_at"]:
        print(f"The job has already ended, with status '{job.info['status']}'.")
    else:
        print("The search is stopping. Get its plan with `seatplan download`.")


def cancel(job_id: JobId, url: Url = DEFAULT_URL) -> None:
    """Abandon a job."""
    Client(url).job(job_id).cancel()
    print("Cancelled.")


def download(
    job_id: JobId,
    out: Annotated[Path, Option(help="The folder for the results.")] = DEFAULT_FOLDER,
    url: Url = DEFAULT_URL,
) -> None:
    """Wait for a job, print its result, and save its files."""
    from app.cli.delivery import deliver  # slow to import
    from app.cli.following import follow

    client = Client(url)
    follow(job := client.job(job_id))
    deliver(client, job, out)


def delete(
    id: Annotated[str, Argument(help="Of a finished job or, with --instance, of an instance.")],
    instance: Annotated[bool, Option("--instance", help="Delete students' records.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Delete a finished job, or an instance."""
    Client(url).request("DELETE", f"/v1/{'instances' if instance else 'jobs'}/{id}")
    print("Deleted.")


COMMANDS: list[Callable[..., None]] = [jobs, instances, stop, cancel, download, delete]
