"""Save a job's files, and print its result in plain words."""

import json
from pathlib import Path

from app.cli.connection import outline_of
from app.cli.folder import DOWNLOADS, RESULT, save, table_file
from app.cli.terminal import out, plain, print_table
from app.reports.summary import summarize
from app.schemas.jobs import JobOut
from app.schemas.results import RESULTS, AnyResult
from app.store.result_rows import headline_plan, plans_in
from app.store.result_tables import STUDENT_TABLES
from seatplan_client import Client, Job

_MOST_ROWS = 20


def deliver(client: Client, job: Job, folder: Path) -> None:
    """The files come first: with a throwaway service they exist nowhere else."""
    files = {RESULT: job.download("result"), **{name: job.download(name) for name in DOWNLOADS}}
    tables = json.loads(job.download("tables"))["tables"]
    files |= {table_file(table): job.download(f"tables/{table}.csv") for table in tables}
    folder = save(folder, files, job.id)
    schools = outline_of(client, job.info["instance_id"])["schools"]
    names = {each["id"]: each["name"] for each in schools if each.get("name")}
    _print(JobOut(**job.info), RESULTS[job.info["kind"]].model_validate_json(files[RESULT]), names)
    out.print(f"\nSaved in {folder}: open report.html, or see plan.csv and report.xlsx.")
    if records := [table_file(table) for table in STUDENT_TABLES if table in tables]:
        out.print(f"Students' records are in {', '.join(records)}. Guard them as you do the lists.")


def _print(job: JobOut, result: AnyResult, names: dict[str, str]) -> None:
    """Every figure of the effect comes from the summary, so that none rivals the forecast."""
    summary = summarize(job, result)
    out.print(f"\n{plain(summary.headline)}", style="bold")
    for paragraph in summary.paragraphs:
        out.print(f"\n{plain(paragraph)}")
    if summary.comparison:
        out.print()
        print_table(summary.comparison)
    _print_changes(result, names)
    for caveat in summary.caveats:
        out.print(f"\nKeep in mind: {plain(caveat)}")
    for warning in summary.other_warnings:
        out.print(f"\nWarning: {plain(warning)}")


def _print_changes(result: AnyResult, names: dict[str, str]) -> None:
    plans, name = plans_in(result), headline_plan(result)
    plan = plans[name]
    changed = sorted((row for row in plan if row.extra_seats), key=lambda r: -abs(r.extra_seats))
    if not changed:
        return
    rows = [["School", "Name", "Seats today", "Extra seats", "New total"]]
    for row in changed[:_MOST_ROWS]:
        seats = f"{row.capacity:,}", f"{row.extra_seats:+,}", f"{row.new_capacity:,}"
        rows.append([row.school, names.get(row.school, ""), *seats])
    out.print(f"\nThe plan in plan.csv ({plain(name)}):" if len(plans) > 1 else "")
    if names:
        print_table(rows, text_columns=2)
    else:
        print_table([[school, *seats] for school, _, *seats in rows])
    if changed[_MOST_ROWS:]:
        out.print(f"… and {len(changed) - _MOST_ROWS:,} more")
