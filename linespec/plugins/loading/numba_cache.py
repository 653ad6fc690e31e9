"""A safer disk cache for the numba kernels of plug-ins, and a clock for the time spent compiling.

numba's own cache has three weaknesses that matter to a benchmark:

- It checks only the file that defines a kernel, though the machine code includes what that file imports.
- It numbers its files and lists them in an index. After a failed write, or when two processes write at once,
  the index can point to the machine code of an older kernel or of another processor.
- It raises an error if no cache folder can be written.

`install` changes only the current process. Kernels of other libraries and of the user's script are cached as
before.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numba
from numba.core import caching, event, serialize

from linespec.plugins.fingerprints import sources

USUAL_LOCATORS = (caching.UserProvidedCacheLocator, caching.InTreeCacheLocator, caching.UserWideCacheLocator)


@functools.cache
def install() -> None:
    """Make numba use `Locator` and `KernelFiles`, and start `COMPILE_CLOCK`."""
    numbas_files = caching.IndexDataCacheFile

    def files(cache_path: str, filename_base: str, source_stamp: Any) -> Any:
        kind = KernelFiles if isinstance(source_stamp, SourceHash) else numbas_files
        return kind(cache_path, filename_base, source_stamp)

    caching.IndexDataCacheFile = files  # type: ignore[misc, assignment]
    caching.CacheImpl._locator_classes.insert(0, Locator)
    event.register("numba:compiler_lock", COMPILE_CLOCK)


class SourceHash(str):
    """The hash of a kernel's file and of all the files that it imports."""


class Locator(caching.InTreeCacheLocator):
    """Tells numba where a plug-in's kernel is cached, and which version of the source it belongs to."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self.file = Path(file)
        self.module = sys.modules.get(function.__module__)
        candidates = (locator.from_function(function, file) for locator in USUAL_LOCATORS)
        self.writable = next(filter(None, candidates), None)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self | None:
        """Return None for a kernel that is left to numba's own locators."""
        module = function.__module__ or ""
        is_users_module = module != "__main__" and not sources.is_installed(file)
        if Path(file).is_file() and (module.startswith("linespec.") or is_users_module):
            return cls(function, file)
        return None

    def get_cache_path(self) -> str:
        return self.writable.get_cache_path() if self.writable else super().get_cache_path()

    def ensure_cache_path(self) -> None:
        """Do nothing: `KernelFiles` does without the cache if it cannot write."""

    def get_source_stamp(self) -> SourceHash:
        return _source_hash(self.file, self.module)


@functools.cache
def _source_hash(file: Path, _module: object) -> SourceHash:
    """The module is part of the cache key, so the hash is computed again when the file is imported again."""
    return SourceHash(sources.hash_of(sources.closure([file])))


class KernelFiles:
    """The cached machine code of one kernel. It has no index: a file's name says all that is in it."""

    def __init__(self, folder: str, kernel: str, source_hash: str) -> None:
        self.folder, self.kernel, self.source_hash = Path(folder), kernel, source_hash

    def path(self, key: Any) -> Path:
        """numba's `key` holds the argument types and the processor's name and features."""
        variant = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return self.folder / f"{self.kernel}.{self.source_hash}.{variant}.nbc"

    def load(self, key: Any) -> Any:
        try:
            stored_key, machine_code = pickle.loads(self.path(key).read_bytes())
        except (OSError, EOFError, ImportError, pickle.UnpicklingError):
            return None
        return machine_code if stored_key == key else None

    def save(self, key: Any, machine_code: Any) -> None:
        """Write the file whole or not at all, and delete those of other versions of the source."""
        draft = self.folder / f"{uuid.uuid4().hex}.tmp"
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(serialize.dumps((key, machine_code)))
                draft.replace(self.path(key))
            finally:
                draft.unlink(missing_ok=True)
            for path in self._paths():
                if self.source_hash not in path.name:
                    path.unlink()

    def flush(self) -> None:
        for path in self._paths():
            path.unlink(missing_ok=True)

    def _paths(self) -> list[Path]:
        return list(self.folder.glob(f"{self.kernel}.*.nbc"))


class CompileClock(event.Listener):
    """Adds up the CPU seconds for which numba holds its compiler's lock, to compile or load a kernel."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.depth = 0  # the lock is re-entrant
        self.start = 0.0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:
            self.start = time.process_time()

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.process_time() - self.start


COMPILE_CLOCK = CompileClock()
