"""Compiled kernels on disk. A file that is damaged or cannot be written costs only a compilation.

numba's own cache raises on a damaged index, runs damaged machine code, and refuses a read-only
folder. So its files are replaced by ours: one for each kernel and signature, led by a checksum.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

_CHECKSUM_BYTES = hashlib.sha256().digest_size

log = logging.getLogger(__name__)


class _Files:
    """Read from the first folder that has the kernel, and written to the first that takes it."""

    def __init__(self, folders: Sequence[Path], kernel: str) -> None:
        self._folders, self._kernel = folders, kernel

    def _paths(self, key: object) -> list[Path]:
        """The key holds the arguments' types and the processor's model."""
        name = f"{self._kernel}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.kernel"
        return [folder / name for folder in self._folders]

    def load(self, key: object) -> object:
        for path in self._paths(key):
            try:
                content = path.read_bytes()
            except OSError:
                continue
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(pickled).digest():
                log.warning("%s is damaged, so its kernel is compiled again", path)
                continue
            with contextlib.suppress(ImportError, AttributeError):  # it names a class that moved
                stored_key, compiled = pickle.loads(pickled)
                if stored_key == key:
                    return compiled
        return None

    def save(self, key: object, compiled: object) -> None:
        pickled = serialize.dumps((key, compiled))
        for path in self._paths(key):
            partial = path.with_name(f"{uuid.uuid4().hex}.partial")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(hashlib.sha256(pickled).digest() + pickled)
                partial.replace(path)
                return
            except OSError as error:
                cause = error.strerror
                with contextlib.suppress(OSError):
                    partial.unlink()
        _warn_once(f"{self._folders[0].parent} ({cause})")


@functools.cache
def _warn_once(place: str) -> None:
    log.warning("Cannot keep compiled kernels in %s, so every start compiles them", place)


class _Anywhere(caching.InTreeCacheLocator):  # type: ignore[misc]
    def ensure_cache_path(self) -> None:
        """`_Files` finds the folder."""


class _Serializer(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Anywhere,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Serializer

    def __init__(self, function: Callable[..., Any], folders: Sequence[Path]) -> None:
        super().__init__(function)
        self._cache_file = _Files(folders, f"{function.__module__}.{self._impl.filename_base}")
