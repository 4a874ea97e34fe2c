"""A job on the service: wait for it, end it, and fetch what it found."""

import csv
import io
import math
import sys
import time
from collections.abc import Callable
from typing import Any, Self, TypedDict
from urllib.parse import quote

from seatplan_client._connection import Connection, document_in, log
from seatplan_client._errors import Document, SeatplanError, error_of

_LONGEST_POLL = 30
_SHORTEST_ROUND = 0.15  # for a service that answers a poll at once


class PlanRow(TypedDict):
    school: str
    capacity: int
    extra_seats: int
    new_capacity: int
    cost: float


class Job:
    """Get one from `Client.submit` or `Client.job`."""

    def __init__(self, connection: Connection, info: Document) -> None:
        self.id: str = info["id"]
        self.info: Document = info
        """The job as the service last gave it: `status`, `progress`, `request` and the rest."""
        self._connection, self._path = connection, f"/v1/jobs/{quote(self.id, safe='')}"
        self._final: Document | None = None

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.info['kind']}, {self.info['status']}>"

    def wait(
        self, *, progress: bool | Callable[["Job"], object] = True, timeout: float | None = None
    ) -> Self:
        """Return once the job has succeeded, and raise `SeatplanError` if it ends otherwise.

        Progress goes to standard error, or to a function that gets the job about once a second.
        After `timeout` seconds it raises `TimeoutError`; then, as after an interrupt, the job
        runs on.
        """
        line = _ProgressLine()
        show = line.show if progress is True else progress or None
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        try:
            while not self.info["finished_at"]:
                began = time.monotonic()
                seconds = int(min(1 if show else _LONGEST_POLL, max(0, deadline - began)))
                self._update("GET", "", params={"wait": seconds} if seconds else {})
                if show:
                    show(self)
                if not self.info["finished_at"]:
                    if time.monotonic() >= deadline:
                        raise TimeoutError(f"Job {self.id} is still {self.info['status']}.")
                    time.sleep(max(0, began + _SHORTEST_ROUND - time.monotonic()))
        finally:
            line.end()
        if self.info["error"]:
            raise error_of(self.info["error"])
        if self.info["status"] != "succeeded":
            raise SeatplanError(f"The job was {self.info['status']}.")
        return self

    def stop(self) -> None:
        """End the search. The best plan so far is evaluated, and the job succeeds."""
        self._update("POST", "/stop")

    def cancel(self) -> None:
        """Abandon the job."""
        self._update("POST", "/cancel")

    def result(self) -> Document:
        """Return the result; while the job runs, the best so far, with `final` false."""
        if self._final:
            return self._final
        result = document_in(self._connection.send("GET", f"{self._path}/result", True))
        if result["final"]:
            self._final = result
            for warning in result["warnings"]:
                log.warning("%s", warning)
        return result

    def plan(self, name: str | float | None = None) -> list[PlanRow]:
        """Return a row for every school. `name` picks one of a job's several plans."""
        text = self.download("plan.csv", plan=name).decode("utf-8-sig")
        self.result()  # nobody should take a plan without seeing its warnings
        return [
            PlanRow(
                school=row["school"].removeprefix("'"),  # which keeps a spreadsheet from running it
                capacity=int(row["capacity"]),
                extra_seats=int(row["extra_seats"]),
                new_capacity=int(row["new_capacity"]),
                cost=float(row["cost"]),
            )
            for row in csv.DictReader(io.StringIO(text, newline=""))
        ]

    def download(self, name: str, **query: str | float | None) -> bytes:
        """Return a file, such as `report.html`, `report.xlsx` or `tables/schools.csv`."""
        given = {key: value for key, value in query.items() if value is not None}
        return self._connection.send("GET", f"{self._path}/{name}", True, params=given).content

    def _update(self, method: str, tail: str, **options: Any) -> None:
        self.info = document_in(self._connection.send(method, self._path + tail, True, **options))


class _ProgressLine:
    """One line that is written over, which terminals and notebooks both show."""

    def __init__(self) -> None:
        self._shown = ""

    def show(self, job: Job) -> None:
        progress = job.info["progress"]
        text = f"{progress['fraction']:4.0%} {progress['phase']}"
        if text != self._shown:
            print(f"\r{text:{len(self._shown)}}", end="", file=sys.stderr, flush=True)
            self._shown = text

    def end(self) -> None:
        if self._shown:
            print(file=sys.stderr)
