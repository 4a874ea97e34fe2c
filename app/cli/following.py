"""Follow a job with a progress bar, print its result in plain words, and save its files."""

import re
import signal
import time
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from app.cli.client import Away, Client
from app.cli.failure import Failure
from app.cli.folder import DOWNLOADS, RESULT, save, table_file
from app.reports import words
from app.schemas.jobs import JobOut
from app.schemas.requests import Objective
from app.schemas.results import RESULTS, AnyResult, EvaluateResult, SweepResult
from app.store.result_rows import headline_plan, plans_in

_MOST_ROWS = 20
_MOST_SECONDS_AWAY = 120

# Users' text must not be taken for markup.
out = Console(markup=False, highlight=False, emoji=False)
aside = Console(markup=False, highlight=False, emoji=False, stderr=True)


def plain(text: object) -> str:
    """Drop control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def print_table(headers: list[str], rows: list[list[object]], text_columns: int = 1) -> None:
    table = Table(box=None, pad_edge=False)
    for i, header in enumerate(headers):
        table.add_column(header, justify="left" if i < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    out.print(table)


def follow(client: Client, job: JobOut, controls: bool = True) -> JobOut:
    """With `controls`, a Ctrl-C stops the search and keeps its best plan, and a second cancels."""
    wishes: list[str] = []
    actions = iter(["stop"] * (job.kind not in ("match", "evaluate")))
    earlier = signal.getsignal(signal.SIGINT)
    if controls:
        signal.signal(signal.SIGINT, lambda *_: wishes.append(next(actions, "cancel")))
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    try:
        with Progress(*columns, console=aside, disable=bool(job.finished_at)) as bar:
            task, answered = bar.add_task("queued", total=1), time.monotonic()
            while not job.finished_at:
                time.sleep(0.15)
                try:
                    job, answered = client.job(job.id), time.monotonic()
                    if wishes and not job.finished_at:
                        client.call("POST", job.links[wishes.pop()])
                except Away:
                    if client.own or time.monotonic() - answered > _MOST_SECONDS_AWAY:
                        raise
                bar.update(task, completed=job.progress.fraction, description=_label(job))
    finally:
        signal.signal(signal.SIGINT, earlier)
    if job.status != "succeeded":
        raise Failure(job.error.detail if job.error else "The job was cancelled.")
    return job


def _label(job: JobOut) -> str:
    progress = job.progress
    if progress.phase == "queued":
        return "waiting for a worker (a new one first compiles its kernels)"
    best = progress.best_objective
    return progress.phase + (f", best total {words.number(best)}" if best is not None else "")


def deliver(client: Client, job: JobOut, folder: Path) -> None:
    document = client.call("GET", job.links["result"]).content
    _print(RESULTS[job.kind].model_validate_json(document), job)
    paths = {name: job.links[name.replace(".", "_")] for name in DOWNLOADS}
    for table, path in client.call("GET", job.links["tables"]).json()["tables"].items():
        paths[table_file(table)] = path
    files = {name: client.call("GET", path).content for name, path in paths.items()}
    folder = save(folder, {RESULT: document, **files}, job.id)
    out.print(f"\nSaved in {folder}: open report.html, or see plan.csv and report.xlsx.")


def _print(result: AnyResult, job: JobOut) -> None:
    decision, paragraphs = words.in_words(result, Objective(**job.request["objective"]))
    out.print(f"\n{plain(decision)}\n", style="bold")
    changed = [row for row in plans_in(result)[headline_plan(result)] if row.extra_seats]
    changed.sort(key=lambda row: -abs(row.extra_seats))
    if changed:
        rows: list[list[object]] = [
            [row.school, row.capacity, f"{row.extra_seats:+}", row.new_capacity]
            for row in changed[:_MOST_ROWS]
        ]
        print_table(["School", "Seats today", "Extra seats", "New total"], rows)
        out.print(f"… and {len(changed) - _MOST_ROWS} more\n" if changed[_MOST_ROWS:] else "")
    out.print("\n\n".join(map(plain, paragraphs)))
    gains = {}
    if isinstance(result, EvaluateResult):
        gains = {name: each.gain for name, each in result.evaluations.items()}
    elif isinstance(result, SweepResult):
        gains = {
            f"budget {words.money(p.budget)}": p.evaluation.gain
            for p in result.points
            if p.evaluation
        }
    if gains:
        out.print()
        rows = [
            [name, words.number(gain.mean), words.interval(gain)] for name, gain in gains.items()
        ]
        print_table(["Plan", "Gain", "95% interval"], rows)
    for warning in result.warnings:
        out.print(f"\nWarning: {plain(warning)}")
