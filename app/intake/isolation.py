"""Read large or packed uploads in a process of their own, within the limit on memory.

Parsing holds the GIL, so in the API's process it would stall other requests. And a file that
exhausts memory or crashes a native reader then costs only its own request.
"""

import io
import logging
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

from app import logs
from app.errors import Refused, refuse
from app.intake.sheets.files import File
from app.intake.spool import Body, Spooled
from app.settings import MEGABYTE, Limits
from solver.runtime.process import Child, Died, OutOfMemory

Parsed = TypeVar("Parsed")

_MOST_SECONDS = 600
_LEAST_BYTES = 160 * MEGABYTE  # a reader's libraries alone take most of this
_NO_MEMORY = (
    "Reading the upload took more memory than the service has, or the file is damaged. Send a"
    " smaller one, or lower SEATPLAN_MAX_UPLOAD_MB and SEATPLAN_MAX_UNPACKED_MB."
)

log = logging.getLogger(__name__)


def read_isolated(
    read: Callable[[Body, Limits], Parsed], body: Spooled[Body], limits: Limits
) -> Parsed:
    # Few threads and arenas, since each reserves address space that a cap on memory counts.
    environment = {"POLARS_MAX_THREADS": "2", "MALLOC_ARENA_MAX": "2"}
    with Child(__name__, environment, max(limits.most_bytes_here, _LEAST_BYTES)) as child:
        try:
            child.send((read, body.build, [(p.field, p.filename) for p in body.parts], limits))
            for part in body.parts:
                part.stream.seek(0)
                while chunk := part.stream.read(MEGABYTE):
                    child.send(chunk)
                child.send(b"")
            body.close()
            outcome: Parsed | Refused | None = child.receive(_MOST_SECONDS)
        except OutOfMemory:
            limit = limits.describe("max_memory_mb")
            raise refuse(413, f"Reading the upload took more memory than {limit}.") from None
        except Died:
            raise refuse(413, _NO_MEMORY) from None
    if outcome is None:
        raise refuse(413, f"Reading the upload took over {_MOST_SECONDS} s. Send a smaller one.")
    if isinstance(outcome, Refused):
        raise outcome
    return outcome


def read_guarded(read: Callable[[Body, Limits], Parsed], body: Body, limits: Limits) -> Parsed:
    """Whatever goes wrong in a reader ends in a refusal."""
    try:
        return read(body, limits)
    except Refused:
        raise
    except MemoryError:
        raise refuse(413, _NO_MEMORY) from None
    except BaseException as error:  # a panic in a native reader is no Exception
        # The error's own text may quote a student's cells, so only its kind and place are logged.
        place = "".join(traceback.format_tb(error.__traceback__))
        log.error("A reader failed with %s\n%s", type(error).__name__, place)
        detail = "The upload is damaged in a way that its reader cannot name."
        raise refuse(422, detail, code="unreadable_file") from None


def serve(connection: Connection) -> None:
    logs.configure("warning")
    try:
        read, build, names, limits = connection.recv()
        body = build([File(field, name, _content(connection)) for field, name in names])
        connection.send(read_guarded(read, body, limits))
    except Refused as refusal:
        connection.send(refusal)
    except MemoryError:
        connection.send(refuse(413, _NO_MEMORY))


def _content(connection: Connection) -> bytes:
    content = io.BytesIO()
    while chunk := connection.recv():
        content.write(chunk)
    return content.getvalue()
