"""Read large or packed uploads in a process of their own.

Parsing holds the GIL, so in the API's process it would stall other requests. And a file that
exhausts memory or crashes a native reader then costs only its own request.
"""

import logging
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

from app import logs
from app.errors import Refused, refuse
from app.intake.uploads import Upload
from app.settings import Limits
from solver.runtime.process import Child, Died

Body = TypeVar("Body", bytes, Upload)
Parsed = TypeVar("Parsed")

_SMALL = 200_000  # bytes, which take milliseconds
_PACKED = (b"PK", b"\x1f\x8b", b"\xd0\xcf")
_MOST_SECONDS = 600
_NO_MEMORY = (
    "Reading the upload took more memory than the service has, or the file is damaged. Send a"
    " smaller one, or lower SEATPLAN_MAX_UPLOAD_MB and SEATPLAN_MAX_UNPACKED_MB."
)

log = logging.getLogger(__name__)


def is_heavy(body: bytes | Upload) -> bool:
    """The distance model counts too: it makes students × schools options from small tables."""
    if isinstance(body, bytes):
        return len(body) > _SMALL or (len(body) > _SMALL / 10 and b"distance" in body)
    contents = [body.settings or b"", *(file.content for file in body.files.values())]
    return is_heavy(b"".join(each[: _SMALL + 1] for each in contents)) or any(
        each.startswith(_PACKED) for each in contents
    )


def read_isolated(read: Callable[[Body, Limits], Parsed], body: Body, limits: Limits) -> Parsed:
    # Few threads and arenas, since each reserves address space that a cap on memory counts.
    with Child(__name__, {"POLARS_MAX_THREADS": "2", "MALLOC_ARENA_MAX": "2"}) as child:
        try:
            child.send((read, body, limits))
            outcome: Parsed | Refused | None = child.receive(_MOST_SECONDS)
        except Died:
            raise refuse(413, _NO_MEMORY) from None
    if outcome is None:
        raise refuse(413, f"Reading the upload took over {_MOST_SECONDS} s. Send a smaller one.")
    if isinstance(outcome, Refused):
        raise outcome
    return outcome


def serve(connection: Connection) -> None:
    logs.configure("warning")
    try:
        read, body, limits = connection.recv()
        connection.send(read(body, limits))
    except Refused as refusal:
        connection.send(refusal)
    except MemoryError:
        connection.send(refuse(413, _NO_MEMORY))
    except BaseException:  # a panic in a native reader is no Exception
        log.exception("A reader failed")
        connection.send(refuse(422, "The upload is damaged in a way that its reader cannot name."))
