"""How kernels are compiled, and where their machine code is kept between runs."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from solver.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_SOLVER = Path(__file__).parents[1]


def _source_hash() -> str:
    """numba misses a change to a callee in another file, so any change picks a new folder."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(_SOLVER.rglob("*.py")):
        source = path.read_bytes()
        if b"solver.runtime.compiled" in source or b"import intrinsic" in source:
            digest.update(source)
    return digest.hexdigest()[:16]


def _cache_roots() -> list[Path]:
    if chosen := os.environ.get("SEATPLAN_CACHE_DIR"):
        return [Path(chosen)]
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [Path(user) / "seatplan", _SOLVER / "__pycache__"]


_NAME = f"kernels-{_source_hash()}"
_FOLDERS = [root / _NAME for root in _cache_roots()]
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads run side by side."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = KernelCache(function, _FOLDERS)  # where `cache=True` puts numba's own
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a part of a kernel. It cannot allocate, which spares it all reference counting."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))
