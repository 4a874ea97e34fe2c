"""The cores and the memory that cgroups, of version 1 or 2, allow this process.

A limit on any group above ours binds us too, so the least one counts.
"""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def core_limit(root: Path = _ROOT) -> float | None:
    quotas = []
    for folder in _groups(root, "cpu"):
        numbers = _numbers(folder, "cpu.max") or _numbers(
            folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        )
        if len(numbers) == 2:
            quotas.append(numbers[0] / numbers[1])
    return min(quotas, default=None)


def memory_limit(root: Path = _ROOT) -> int | None:
    """In bytes. Version 1 writes "none" as a huge number, so one above the machine's is none."""
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    limits = (
        limit
        for folder in _groups(root, "memory")
        for name in ("memory.max", "memory.limit_in_bytes")
        for limit in _numbers(folder, name)
    )
    return min((limit for limit in limits if limit <= machine), default=None)


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders where our group and those above it may be. Some will not exist.

    A container sees its own group at the top of the mount, whatever path /proc gives, and so it is
    found without /proc too.
    """
    ours = {"": "/", controller: "/"}  # version 2 names no controller
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            ours |= {name: path for name in controllers.split(",") if name in ours}
    for name, path in ours.items():
        group = PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            yield root / "sys/fs/cgroup" / name / each


def _numbers(folder: Path, *names: str) -> list[int]:
    """Return nothing if a file is missing or says "no limit", as "max" and -1 do."""
    try:
        numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []
