"""Keep the solver process, together with its HiGHS processes, within the memory limit."""

import contextlib
import os
import signal
from pathlib import Path


def fits(pid: int, most_bytes: float) -> bool:
    """If HiGHS is what passes the limit, end it: the solver then gives advice, or does without."""
    own = _resident_bytes(pid)
    helpers = {helper: _resident_bytes(helper) for helper in _children(pid)}
    if own <= most_bytes < own + sum(helpers.values()):
        with contextlib.suppress(ProcessLookupError):
            os.kill(max(helpers, key=helpers.__getitem__), signal.SIGKILL)
    return own <= most_bytes


def _children(pid: int) -> list[int]:
    try:
        return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    except OSError:
        return []


def _resident_bytes(pid: int) -> int:
    """Return 0 on a system that does not say."""
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except (OSError, IndexError):
        return 0
