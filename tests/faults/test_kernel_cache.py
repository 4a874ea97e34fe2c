"""A tiny kernel in folders of its own. Each new dispatcher stands for a new process."""

import numba
import pytest

from solver.runtime.kernel_cache import KernelCache


def double(number):
    return 2 * number


def was_loaded(*folders, argument=21):
    compiled = numba.njit(double)
    compiled._cache = KernelCache(double, folders)
    assert compiled(argument) == argument + argument
    return bool(compiled.stats.cache_hits)


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-9], flipped])
def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, damage, caplog):
    assert not was_loaded(tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert not was_loaded(tmp_path)
    assert f"{file} is damaged" in caplog.text
    assert was_loaded(tmp_path)


def test_a_read_only_cache_is_used_and_what_it_lacks_is_compiled(disk, tmp_path, caplog):
    assert not was_loaded(disk.path)
    disk.make_read_only()
    assert was_loaded(disk.path)
    assert not was_loaded(disk.path, argument=0.25)
    assert "Read-only file system" in caplog.text
    assert not was_loaded(disk.path, tmp_path / "next", argument=0.25)
    assert was_loaded(disk.path, tmp_path / "next", argument=0.25)


def test_a_full_disk_costs_only_the_cache(disk):
    disk.fill()
    assert not was_loaded(disk.path / "kernels")
    assert not list(disk.path.glob("kernels/*"))


def test_the_solvers_kernels_use_this_cache():
    from solver.runtime.compiled import kernel

    assert isinstance(kernel(double)._cache, KernelCache)
