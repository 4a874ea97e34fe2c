"""A file of zeros beside an SQLite database, which holds the room that deleting needs.

SQLite logs every page that it changes, so on a full disk it cannot even delete. Every ordinary
write first makes the reserve as large as the data, and a write that frees space spends it. Both
happen under the database's write lock, so no process takes the room that another has just made.
"""

import contextlib
import errno
import os
from pathlib import Path

from app.settings import MEGABYTE

_LEAST, _MOST = 2 * MEGABYTE, 256 * MEGABYTE


class Reserve:
    def __init__(self, database: Path) -> None:
        self._path = database.with_name(f"{database.name}-reserve")

    def keep(self, data_bytes: int) -> bool:
        """Return False if the disk has no room for all of it."""
        wanted = min(_LEAST + data_bytes // MEGABYTE * MEGABYTE, _MOST)
        try:
            with open(self._path, "ab", 0, opener=_private) as file:
                if file.tell() > wanted:
                    file.truncate(wanted)
                while (size := file.tell()) < wanted:
                    _extend(file.fileno(), size, min(MEGABYTE, wanted - size))
                    file.seek(0, os.SEEK_END)
        except OSError as error:  # of any other fault, SQLite's own account is the better one
            return error.errno not in (errno.ENOSPC, errno.EDQUOT)
        return True

    def spend(self, most_bytes: int = _MOST) -> None:
        with contextlib.suppress(OSError):
            os.truncate(self._path, max(0, self._path.stat().st_size - most_bytes))


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _extend(descriptor: int, size: int, more: int) -> None:
    if hasattr(os, "posix_fallocate"):
        os.posix_fallocate(descriptor, size, more)
    else:
        os.write(descriptor, bytes(more))
