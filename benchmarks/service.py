"""A fresh `seatplan serve` for each suite, with its kernels loaded."""

import contextlib
import io
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil

from tests.support.instances import on_paper
from tests.support.release import release_in
from tests.support.servers import eventually
from tests.support.stack import Stack


class _ReleaseStack(Stack):
    """Runs release 1.0.0 on today's libraries."""

    def start(self, *command, **settings):
        source = release_in(self.folder / "release")
        return super().start(*command, prefix=("env", f"PYTHONPATH={source}"), **settings)


@contextlib.contextmanager
def serving(release=False):
    with (
        tempfile.TemporaryDirectory() as folder,
        (_ReleaseStack if release else Stack)(Path(folder)) as stack,
        contextlib.closing(stack.api("serve")) as api,
    ):
        timed_job(api, instance=on_paper(), budget=1)
        yield api


def timed(function, *arguments):
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


def timed_job(api, **job):
    """Return a job's result, and the seconds from its POST to the download."""

    def run():
        job_id = api.submit(**job)
        eventually(lambda: api.job(job_id)["finished_at"], seconds=3600, longest_pause=0.1)
        return api.result(job_id)

    return timed(run)


def stored(api, files, **settings):
    return api.send_files(files, settings).raise_for_status().json()["id"]


def stored_arrays(api, arrays, **settings):
    np.savez(stream := io.BytesIO(), **arrays)
    return stored(api, {"arrays": stream.getvalue()}, **settings)


class PeakMemory:
    """The most resident memory of all the service's processes together, looked at every 0.2 s."""

    def __init__(self, api):
        self._root, self._ended, self._bytes = psutil.Process(api.process.pid), threading.Event(), 0

    def __enter__(self):
        threading.Thread(target=self._watch).start()
        return self

    def __exit__(self, *error):
        self._ended.set()

    def __str__(self):
        return f"{self._bytes / 1e9:.1f} GB"

    def _watch(self):
        while not self._ended.wait(0.2):
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [self._root, *self._root.children(recursive=True)]
                self._bytes = max(self._bytes, sum(each.memory_info().rss for each in family))
