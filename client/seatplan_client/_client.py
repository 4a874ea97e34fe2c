"""Upload data, and submit jobs."""

import os
import uuid
from collections.abc import Callable, Mapping
from typing import Any, Self
from urllib.parse import quote

import httpx

from seatplan_client._bodies import JSON, Upload, as_json, merged
from seatplan_client._connection import Connection, document_in, log
from seatplan_client._errors import Document, SeatplanError
from seatplan_client._job import Job

Settings = Mapping[str, Any] | None
_KEY = "Idempotency-Key"


class Client:
    """A Seatplan service. Warnings go to the logger `seatplan_client`.

    `url`, which may end in a path, defaults to SEATPLAN_URL or else to port 8000 of this machine,
    and `key` to SEATPLAN_API_KEY. While the service is busy or away, a request is repeated for up
    to `patience` seconds, and still takes effect only once.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, patience: float = 120
    ) -> None:
        url = url or os.environ.get("SEATPLAN_URL") or "http://127.0.0.1:8000"
        key = os.environ.get("SEATPLAN_API_KEY", "") if key is None else key
        self._connection = Connection(url, key.strip(), patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Jobs run on."""
        self._connection.close()

    def upload(self, *sources: Any, settings: Settings = None, **tables: Any) -> Document:
        """Store an instance, and return its `id`, counts and warnings.

        A source is a file, a folder, a frame of pandas or polars, or a whole instance as a
        dictionary. A keyword names the table, as in `schools=frame`. Raises `OpenQuestions` if
        the sources can be read in more than one way.
        """
        upload = Upload(sources, tables, settings or {})
        for path in upload.unused:
            log.warning("%s is not used. To use it, name it beside the folder.", path)
        if upload.instance is None:
            instance = self._create("/v1/instances", {}, **upload.form(settings or {}))
        else:
            instance = self._create("/v1/instances", JSON, content=upload.instance)
        for warning in instance["warnings"]:
            log.warning("%s", warning)
        return instance

    def preview(self, *sources: Any, settings: Settings = None, **tables: Any) -> Document:
        """Say how `upload` would read these tables. Nothing is stored."""
        upload = Upload(sources, tables, settings or {})
        if upload.instance is not None:
            raise SeatplanError("A JSON instance is read as it stands, so it has no preview.")
        return self._preview(upload, settings or {})

    def settle(
        self,
        *sources: Any,
        choose: Callable[[Document], Document],
        settings: Settings = None,
        **tables: Any,
    ) -> Document:
        """Return `settings` for `upload` with every open question answered.

        `choose` gets each question in turn, and returns one of its `answers`.
        """
        settled = dict(settings or {})
        upload = Upload(sources, tables, settled)
        while upload.instance is None and (asked := self._preview(upload, settled)["questions"]):
            before, settled = settled, merged(settled, choose(asked[0])["settings"])
            if settled == before:
                raise SeatplanError(f"The answer leaves this question open: {asked[0]['text']}")
        return settled

    def submit(self, instance: str | Mapping[str, Any], /, **fields: Any) -> Job:
        """Post a job for what `upload` returned, or its id. The fields are those of the API."""
        instance_id = instance if isinstance(instance, str) else instance["id"]
        body = as_json({**fields, "instance_id": instance_id})
        return Job(self._connection, self._create("/v1/jobs", JSON, content=body))

    def job(self, job_id: str) -> Job:
        """Return a job that was posted earlier."""
        response = self.request("GET", f"/v1/jobs/{quote(job_id, safe='')}")
        return Job(self._connection, document_in(response))

    def request(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Call any route, with httpx's options. A POST is repeated only with an Idempotency-Key."""
        method = method.upper()
        repeatable = method != "POST" or _KEY in httpx.Headers(options.get("headers"))
        return self._connection.send(method, path, repeatable, **options)

    def _create(self, path: str, headers: dict[str, str], **body: Any) -> Document:
        headers = {**headers, _KEY: str(uuid.uuid4())}
        return document_in(self.request("POST", path, headers=headers, **body))

    def _preview(self, upload: Upload, settings: Mapping[str, Any]) -> Document:
        form = upload.form(settings)
        return document_in(self._connection.send("POST", "/v1/previews", True, **form))
