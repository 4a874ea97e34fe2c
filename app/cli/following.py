"""Follow a job with a progress bar."""

import contextlib
import signal
from collections.abc import Callable, Iterator

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from app.cli.terminal import aside
from seatplan_client import Job, SeatplanError


def follow(job: Job) -> None:
    """A Ctrl-C leaves the job running."""
    with _progress_bar(job) as show:
        job.wait(progress=show)


def follow_and_control(job: Job) -> None:
    """A Ctrl-C stops the search and keeps its best plan, and a second cancels."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's `&` has it ignored
    actions = [job.cancel] if job.info["kind"] in ("match", "evaluate") else [job.stop, job.cancel]
    wish: Callable[[], None] | None = None
    with _progress_bar(job) as show:
        while True:
            try:
                if wish:
                    _unless_ended(wish)
                job.wait(progress=show)
                return
            except KeyboardInterrupt:
                if not actions:
                    raise
                wish = actions.pop(0)


def _unless_ended(action: Callable[[], None]) -> None:
    try:
        action()
    except SeatplanError as error:
        if error.problem.get("status") != 409:
            raise


@contextlib.contextmanager
def _progress_bar(job: Job) -> Iterator[Callable[[Job], None]]:
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=aside, disable=bool(job.info["finished_at"])) as bar:
        task = bar.add_task("queued", total=1)
        yield lambda job: bar.update(
            task, completed=job.info["progress"]["fraction"], description=_label(job)
        )


def _label(job: Job) -> str:
    phase: str = job.info["progress"]["phase"]
    if phase == "queued":
        return "waiting for a worker (a new one first compiles its kernels)"
    if job.info["stop_requested"] and not job.info["finished_at"]:
        return f"{phase} (stopping; Ctrl-C again cancels)"
    return phase
