"""A thread pool for kernels. Results come back in order, so no figure depends on its size."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from solver.runtime.container import core_limit

Item = TypeVar("Item")
Result = TypeVar("Result")


def available_cores() -> int:
    """A container sees all of its machine's cores, even if its quota pays for few."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(seen, math.ceil(core_limit() or seen))


class Threads:
    def __init__(self, count: int | None = None) -> None:
        self.count = count or available_cores()
        self.pool = ThreadPoolExecutor(self.count, thread_name_prefix="kernel")

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield results in order, running only a few ahead so that memory stays bounded."""
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self.pool.submit(function, item))
            if len(pending) > 2 * self.count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
