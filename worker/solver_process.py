"""The process that computes. Killing it ends any phase at once and frees all its memory."""

import logging
from multiprocessing.connection import Connection

from app import logs
from app.planning.warnings import request_warnings
from app.schemas.requests import EvaluateJob, MatchJob, StudyJob, SweepJob, stored_request
from app.schemas.results import AnyResult
from app.settings import Settings
from app.store.result_rows import rows_of
from app.store.result_tables import Rows
from solver.runtime.control import Control, TooLarge
from solver.runtime.threads import Threads
from solver.warm_up import warm_up
from worker.messages import READY, STOP, Done, Failed, Task
from worker.runners.evaluate import run_evaluate
from worker.runners.match import run_match
from worker.runners.plan import run_plan
from worker.runners.study import run_study
from worker.runners.sweep import run_sweep
from worker.runners.work import Work

log = logging.getLogger(__name__)


def serve(connection: Connection) -> None:
    settings = Settings()
    logs.configure(settings.log_level)
    threads = Threads(settings.threads)
    warm_up(Control(threads))
    connection.send(READY)
    while True:
        if (message := connection.recv()) != STOP:  # a stop can come just after its part has ended
            connection.send(_outcome(message, connection, threads))
        del message  # an idle process holds no student's record


def _outcome(task: Task, connection: Connection, threads: Threads) -> Done | Failed:
    # A stop is the only message that comes during a task, so it is left unread as a flag.
    control = Control(threads, lambda: task.stop_requested or connection.poll())
    try:
        return run(Work(task, control, connection.send))
    except TooLarge as error:
        return Failed(f"{error} A job's memory has {task.limits.describe('max_memory_mb')}.")
    except MemoryError:
        return Failed("it ran out of memory", retry=True)
    except Exception as error:
        log.exception("A job failed", extra={"job_id": task.job_id, "part": task.part})
        return Failed(
            f"Seatplan has a fault ({type(error).__name__}). The worker's log has its place."
        )


def run(work: Work) -> Done:
    request = stored_request(work.task.request)
    result: AnyResult | None
    rows: Rows = {}
    match request:
        case MatchJob():
            result, rows["assignments"] = run_match(work, request)
        case EvaluateJob():
            result = run_evaluate(work, request)
        case SweepJob():
            result = run_sweep(work, request)
        case StudyJob():
            result = run_study(work, request)
        case _:
            result = run_plan(work, request)
    if result is None:
        return Done(work.update())
    result.warnings += [*request_warnings(request, work.outline), *work.outline.assumptions]
    return Done(work.update(), result.model_dump_json(), rows | rows_of(request, result))
