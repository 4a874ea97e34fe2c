"""How kernels are compiled, and where their machine code is kept between runs."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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


def _cache_folder() -> Path | None:
    name = f"kernels-{_source_hash()}"
    if chosen := os.environ.get("SEATPLAN_CACHE_DIR"):
        roots = [Path(chosen)]
    else:
        user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        roots = [Path(user) / "seatplan", _SOLVER / "__pycache__"]
    for root in roots:
        try:
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return None


CACHE_FOLDER = _cache_folder()
numba.config.CACHE_DIR = str(CACHE_FOLDER or "")
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads run side by side."""
    return cast(Function, numba.njit(cache=CACHE_FOLDER is not None, **_OPTIONS)(function))


def step(function: Function) -> Function:
    """Compile a part of a kernel. It cannot allocate, which spares it all reference counting."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))
