"""A request id, a log line and metrics for every request; and the state of the queue."""

import asyncio
import logging
import re
import time
import uuid
from collections.abc import Iterator
from typing import get_args

import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.api.problems import respond
from app.errors import refuse
from app.schemas.jobs import Status
from app.store.database import OUTAGES, Database, now
from app.store.tables import jobs, parts

_METHODS = ("GET", "POST", "DELETE", "HEAD")

log = logging.getLogger(__name__)


class Observer:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ["method", "route"]
        self._count = Counter(
            "seatplan_http_requests", "Requests answered", [*labels, "status"], registry=registry
        )
        self._seconds = Histogram(
            "seatplan_http_request_seconds", "Time to answer", labels, registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", given) else uuid.uuid4().hex
        logs.request_id.set(request_id)
        started, status = time.monotonic(), 0

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        try:
            await self._app(scope, receive, stamped)
        except asyncio.CancelledError:  # the server is shutting down, and has waited long enough
            if not status:
                detail = "The service is shutting down. Send the request again shortly."
                await respond(refuse(503, detail, code="shutting_down"))(scope, receive, stamped)
        except Exception:
            log.exception("A request failed")
            if not status:
                detail = f"Seatplan has a fault. Its log has the place, under {request_id}."
                await respond(refuse(500, detail))(scope, receive, stamped)
        self._record(scope, status, time.monotonic() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        """Only the route's pattern is kept: a path or a query can hold anything."""
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._count.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)
        fields = {"method": method, "route": route, "status": status, "seconds": round(seconds, 4)}
        if status < 400:
            fields |= {k: v for k, v in scope.get("path_params", {}).items() if k.endswith("_id")}
        log.info("request", extra=fields)


class _Queue(Collector):
    """Read from the database, so that every API process reports all workers."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Gauge]:
        try:
            with self._database.read() as connection:
                gauges = list(_queue_gauges(connection))
        except OUTAGES:
            gauges = []
        yield Gauge("seatplan_database_up", "Whether the database answers", bool(gauges))
        yield from gauges


def _queue_gauges(connection: sa.Connection) -> Iterator[Gauge]:
    by_status = Gauge("seatplan_jobs", "Stored jobs", labels=["status"])
    query = sa.select(jobs.c.status, sa.func.count()).group_by(jobs.c.status)
    counts = {status: count for status, count in connection.execute(query)}  # noqa: C416
    for status in get_args(Status):
        by_status.add_metric([status], counts.get(status, 0))
    yield by_status
    oldest = connection.scalar(
        sa.select(sa.func.min(parts.c.queued_at)).where(parts.c.status == "queued")
    )
    age = (now(connection) - oldest).total_seconds() if oldest else 0
    yield Gauge("seatplan_oldest_queued_seconds", "How long work has waited for a worker", age)
    for name, meaning, which in (
        ("running_parts", "Parts of jobs that workers hold", parts.c.status == "running"),
        ("retried_parts", "Stored parts that needed another attempt", parts.c.attempts > 1),
    ):
        count = connection.scalar(sa.select(sa.func.count()).where(which))
        yield Gauge(f"seatplan_{name}", meaning, count)


def new_registry(database: Database) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_Queue(database))
    ProcessCollector(registry=registry)
    return registry
