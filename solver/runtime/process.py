"""A helper process that can be killed, and that never outlives its parent.

`multiprocessing` is no help here: its children survive a killed parent. This child exits as soon
as its standard input closes, which the system does for a parent that dies in any way.
"""

import contextlib
import gc
import importlib
import math
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

from solver.runtime import memory

# Python's default spends a fifth of a start, and more of a large parse, on looking for cycles.
GC_THRESHOLD = 50_000
_MOST_BYTES = "HELPER_MOST_BYTES"  # in the environment, so that a helper's helpers inherit it


class Died(Exception):
    """The helper process ended without being asked to. The text says how."""


class OutOfMemory(Died):
    def __init__(self) -> None:
        super().__init__("passed its limit on memory")


class Child:
    """Runs `serve(connection)` of the named module. Messages are pickled; both ends are ours.

    It is ended if its memory passes `most_bytes` while we wait in a `limited` receive.
    """

    def __init__(
        self,
        module: str,
        environment: dict[str, str] | None = None,
        most_bytes: float | None = None,
    ) -> None:
        self._most_bytes, self._looked = most_bytes, 0.0
        defaults = {"OPENBLAS_NUM_THREADS": "1", **(environment or {})}
        limit = {_MOST_BYTES: str(most_bytes)} if most_bytes else {}
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                # -P: a folder named "app" or "solver" where the user stands must not be imported.
                [sys.executable, "-P", "-m", __name__, module, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,  # HiGHS prints a banner there
                pass_fds=[theirs.fileno()],
                env={**defaults, **os.environ, **limit},
            )
        self._connection, self.pid = Connection(ours.detach()), self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        try:
            self._connection.send(message)
        except OSError:
            raise self._death() from None

    def receive(self, timeout: float | None, limited: bool = True) -> Any:
        """Return the next message, or None if none comes in time."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        try:
            while True:
                if limited:
                    self._check_memory()
                left = max(0, deadline - time.monotonic())
                if self._connection.poll(min(left, memory.SECONDS_BETWEEN_LOOKS)):
                    return self._connection.recv()
                if left <= memory.SECONDS_BETWEEN_LOOKS:
                    return None
        except (EOFError, OSError):
            raise self._death() from None

    def _check_memory(self) -> None:
        if self._most_bytes and time.monotonic() - self._looked >= memory.SECONDS_BETWEEN_LOOKS:
            self._looked = time.monotonic()
            if not memory.fits(self.pid, self._most_bytes):
                self.kill()
                raise OutOfMemory

    def _death(self) -> Died:
        if (code := self._process.wait()) == memory.EXIT_STATUS:
            return OutOfMemory()
        how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
        return Died(how + (", as when memory runs out" if code in (-9, -6) else ""))

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()
        if self._process.stdin:
            self._process.stdin.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _main(module: str, descriptor: str) -> None:
    # Signals to a whole process group are for the parent, which ends its helpers in its own time.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):  # if memory runs out, the system should kill us first
        Path("/proc/self/oom_score_adj").write_text("1000")
    gc.set_threshold(GC_THRESHOLD)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if most_bytes := os.environ.get(_MOST_BYTES):
        threading.Thread(target=memory.watch_self, args=[float(most_bytes)], daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        importlib.import_module(module).serve(Connection(int(descriptor)))
    os._exit(0)


if __name__ == "__main__":
    _main(*sys.argv[1:])
