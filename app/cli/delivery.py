"""Save a job's files, and print its result in plain words."""

import json
from pathlib import Path

from app.cli.folder import DOWNLOADS, RESULT, save, table_file
from app.cli.terminal import out, plain, print_table
from app.reports.summary import summarize
from app.schemas.jobs import JobOut
from app.schemas.results import RESULTS, AnyResult, PlanRow
from app.store.result_rows import headline_plan, plans_in
from app.store.result_tables import STUDENT_TABLES
from seatplan_client import Job

_MOST_ROWS = 20


def deliver(job: Job, folder: Path) -> None:
    """The files come first: with a throwaway service they exist nowhere else."""
    files = {RESULT: job.download("result"), **{name: job.download(name) for name in DOWNLOADS}}
    tables = json.loads(job.download("tables"))["tables"]
    files |= {table_file(table): job.download(f"tables/{table}.csv") for table in tables}
    folder = save(folder, files, job.id)
    _print(JobOut(**job.info), RESULTS[job.info["kind"]].model_validate_json(files[RESULT]))
    out.print(f"\nSaved in {folder}: open report.html, or see plan.csv and report.xlsx.")
    if records := [table_file(table) for table in STUDENT_TABLES if table in tables]:
        out.print(f"Students' records are in {', '.join(records)}. Guard them as you do the lists.")


def _print(job: JobOut, result: AnyResult) -> None:
    summary = summarize(job, result)
    out.print(f"\n{plain(summary.headline)}", style="bold")
    for paragraph in summary.paragraphs:
        out.print(f"\n{plain(paragraph)}")
    if table := summary.comparison:
        out.print()
        print_table(table[0], table[1:])
    for caveat in summary.caveats:
        out.print(f"\nKeep in mind: {plain(caveat)}")
    _print_changes(plans_in(result)[headline_plan(result)])
    for warning in result.warnings:
        out.print(f"\nWarning: {plain(warning)}")


def _print_changes(plan: list[PlanRow]) -> None:
    changed = sorted((row for row in plan if row.extra_seats), key=lambda r: -abs(r.extra_seats))
    if not changed:
        return
    rows = [
        [row.school, f"{row.capacity:,}", f"{row.extra_seats:+,}", f"{row.new_capacity:,}"]
        for row in changed[:_MOST_ROWS]
    ]
    out.print()
    print_table(["School", "Seats today", "Extra seats", "New total"], rows)
    if changed[_MOST_ROWS:]:
        out.print(f"… and {len(changed) - _MOST_ROWS:,} more")
