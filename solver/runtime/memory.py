"""Keep a helper process, together with its own helpers, within a limit on memory.

Its parent watches it through /proc. Where there is none, each process watches itself.
"""

import contextlib
import os
import resource
import signal
import sys
import time
from pathlib import Path

SECONDS_BETWEEN_LOOKS = 0.05
EXIT_STATUS = 86  # of a process that found itself past the limit


def fits(pid: int, most_bytes: float) -> bool:
    """If HiGHS is what passes the limit, end it: the solver then gives advice, or does without."""
    own = _resident_bytes(pid)
    helpers = {helper: _resident_bytes(helper) for helper in _children(pid)}
    if own <= most_bytes < own + sum(helpers.values()):
        with contextlib.suppress(ProcessLookupError):
            os.kill(max(helpers, key=helpers.__getitem__), signal.SIGKILL)
    return own <= most_bytes


def watch_self(most_bytes: float) -> None:
    """End this process once it passes the limit, unless its parent can see to that."""
    if _resident_bytes(os.getpid()):
        return
    most_bytes = max(most_bytes, _peak_bytes())  # on Linux the peak starts at the parent's
    while _peak_bytes() <= most_bytes:
        time.sleep(SECONDS_BETWEEN_LOOKS)
    os._exit(EXIT_STATUS)


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _children(pid: int) -> list[int]:
    """Each thread lists those that it started."""
    found: list[int] = []
    with contextlib.suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with contextlib.suppress(OSError):
                found += map(int, (thread / "children").read_text().split())
    return found


def _resident_bytes(pid: int) -> int:
    """Return 0 on a system that does not say."""
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except (OSError, IndexError):
        return 0
