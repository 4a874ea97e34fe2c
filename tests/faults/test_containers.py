"""The cgroups are files as the kernel's documentation gives them. No real group is made."""

import pytest

from solver.runtime.container import core_limit, memory_limit
from tests.support.disks import seeing
from tests.support.servers import eventually
from tests.support.stack import Stack

GIGABYTE = 2**30
UNLIMITED = 9223372036854771712


def tree(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{content}\n")
    return root


def version_1(group, quota, memory):
    return {
        f"cpu/{group}/cpu.cfs_quota_us": quota,
        f"cpu/{group}/cpu.cfs_period_us": 100_000,
        f"memory/{group}/memory.limit_in_bytes": memory,
    }


def version_2(group, quota, memory):
    return {f"./{group}/cpu.max": f"{quota} 100000", f"./{group}/memory.max": memory}


@pytest.mark.parametrize(
    ("ours", "files", "expected"),
    [
        ("0::/", version_2("", 150_000, GIGABYTE), (1.5, GIGABYTE)),
        (None, version_2("", 150_000, GIGABYTE), (1.5, GIGABYTE)),
        ("0::/", version_2("", "max", "max"), (None, None)),
        (
            "0::/pod/ours",
            version_2("pod", 50_000, 2 * GIGABYTE)
            | version_2("pod/ours", "max", GIGABYTE)
            | version_2("pod/theirs", 1000, 1000),
            (0.5, GIGABYTE),
        ),
        (
            "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/",
            version_1("", 300_000, GIGABYTE),
            (3, GIGABYTE),
        ),
        (
            "4:memory:/ours\n2:cpu,cpuacct:/ours",
            version_1("", -1, UNLIMITED) | version_1("ours", 200_000, GIGABYTE),
            (2, GIGABYTE),
        ),
        ("4:memory:/\n2:cpu:/", version_1("", -1, UNLIMITED), (None, None)),
        (None, {}, (None, None)),
    ],
)
def test_limits_are_read_from_either_version(tmp_path, ours, files, expected):
    tree(tmp_path / "sys/fs/cgroup", files)
    tree(tmp_path, {"proc/self/cgroup": ours} if ours else {})
    assert (core_limit(tmp_path), memory_limit(tmp_path)) == expected


def test_a_worker_follows_its_container_and_is_not_healthy_if_it_cannot_solve(tmp_path):
    groups = tree(tmp_path / "groups", version_2("", 50_000, GIGABYTE * 5 // 4))
    prefix = [*seeing({"/sys/fs/cgroup": groups}), "env", "HIDDEN_MODULES=numba"]
    with Stack(tmp_path, lease_seconds=1, heartbeat_file=tmp_path / "heartbeat") as stack:
        stack.start("worker", prefix=prefix, port="tcp://127.0.0.1:8000")
        eventually(lambda: stack.logs().count("before it was ready") > 1)
        assert "A job gets 1 thread and 1,024 MB" in stack.logs()
        assert not (tmp_path / "heartbeat").exists()
