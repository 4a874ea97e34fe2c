"""The process that computes. Killing it ends any phase at once and frees all its memory."""

import io
import logging
from collections.abc import Callable
from multiprocessing.connection import Connection

import numpy as np

from app import logs
from app.instance import Instance
from app.planning.parts import FINAL
from app.planning.warnings import request_warnings
from app.schemas.requests import MatchJob
from app.schemas.results import AnyResult
from app.settings import Settings
from app.store.arrays import unpack
from app.store.result_rows import rows_of
from app.store.result_tables import Rows
from solver.runtime.control import Control, TooLarge
from solver.runtime.notice import Notice
from solver.runtime.threads import Threads
from solver.warm_up import warm_up
from worker.messages import READY, STOP, Done, Failed, Task
from worker.runners.backtest import BacktestRunner
from worker.runners.evaluate import EvaluateRunner
from worker.runners.match import run_match
from worker.runners.plan import PlanRunner
from worker.runners.runner import Runner
from worker.runners.study import StudyRunner
from worker.runners.sweep import SweepRunner
from worker.runners.target import TargetRunner
from worker.runners.tradeoff import TradeoffRunner
from worker.runners.warnings import market_warnings
from worker.runners.work import Work

_RUNNERS: dict[str, Callable[[Work], Runner]] = {
    "plan": PlanRunner,
    "target": TargetRunner,
    "evaluate": EvaluateRunner,
    "sweep": SweepRunner,
    "study": StudyRunner,
    "tradeoff": TradeoffRunner,
    "backtest": BacktestRunner,
}
_SECONDS_BETWEEN_PARTS = 3.0  # at most; after that the worker counts as idle

log = logging.getLogger(__name__)


def serve(connection: Connection) -> None:
    settings = Settings()
    logs.configure(settings.log_level)
    threads = Threads(settings.threads)
    warm_up(Control(threads))
    connection.send(READY)
    unpacked: dict[str, Instance] = {}
    while True:
        if not connection.poll(_SECONDS_BETWEEN_PARTS):
            unpacked.clear()  # an idle process holds no student's record
        if (message := connection.recv()) != STOP:  # a stop can come just after its part has ended
            connection.send(_outcome(message, unpacked, connection, threads))
        del message


def _instance_of(task: Task, unpacked: dict[str, Instance]) -> Instance:
    """A job's parts come in a row, so they share the instance with all that it has indexed."""
    if task.job_id not in unpacked:
        unpacked.clear()
        unpacked[task.job_id] = unpack(task.outline, task.arrays)
    return unpacked[task.job_id]


def _outcome(
    task: Task, unpacked: dict[str, Instance], connection: Connection, threads: Threads
) -> Done | Failed:
    # A stop is the only message that comes during a task, so it is left unread as a flag.
    control = Control(threads, lambda: task.stop_requested or connection.poll())
    try:
        return run(Work(task, _instance_of(task, unpacked), control, connection.send))
    except TooLarge as error:
        limit = task.limits.describe("max_memory_mb")
        return Failed(f"{error} A job's memory has {limit}.", code="too_large")
    except MemoryError:
        return Failed("it ran out of memory", retry=True, code="out_of_memory")
    except Exception as error:
        log.exception("A job failed", extra={"job_id": task.job_id, "part": task.part})
        return Failed(
            f"Seatplan has a fault ({type(error).__name__}). The worker's log has its place."
        )


def run(work: Work) -> Done:
    request = work.request
    result: AnyResult
    rows: Rows = {}
    if isinstance(request, MatchJob):
        result, rows = run_match(work, request)
    else:
        runner = _RUNNERS["target" if getattr(request, "target", None) else request.kind](work)
        if work.task.part != FINAL:
            np.savez(
                handover := io.BytesIO(), allow_pickle=False, **runner.run_part(work.task.part)
            )
            return Done(work.update(), handover=handover.getvalue())
        result = runner.finish()
    result.final = True
    result.warn(*request_warnings(request, work.outline), *market_warnings(work))
    result.warn(*(Notice("assumption", text) for text in work.outline.assumptions))
    return Done(work.update(), result.model_dump_json(), rows | rows_of(request, result))
