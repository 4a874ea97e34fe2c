"""Wait for jobs to end. However many requests wait, they share one query and hold no thread."""

import asyncio
import contextlib

from anyio import to_thread

from app.store import views
from app.store.database import OUTAGES, Database

_PAUSE = 0.1


class JobWatcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: dict[asyncio.Event, str] = {}
        self._task: asyncio.Task[None] | None = None

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or is not there, or when the time is up."""
        self._waiting[ended := asyncio.Event()] = job_id
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())
        try:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiting[ended]

    async def _watch(self) -> None:
        while watched := dict(self._waiting):
            unfinished = await to_thread.run_sync(self._unfinished, set(watched.values()))
            for ended, job_id in watched.items():
                if job_id not in unfinished:
                    ended.set()
            await asyncio.sleep(_PAUSE)

    def _unfinished(self, job_ids: set[str]) -> set[str]:
        try:
            with self._database.read() as connection:
                return views.unfinished(connection, job_ids)
        except OUTAGES:
            return set()  # each request then meets the outage, and reports it
