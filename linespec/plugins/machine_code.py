"""Where numba keeps compiled kernels, and when it must compile them again, and how long that takes.

On its own it looks only at the file that defines a kernel, though the machine code also holds all that the
file imports. And it refuses to load a kernel if no cache folder can be written.
"""

import atexit
import functools
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from numba.core import caching, event

from linespec.plugins.fingerprints import sources

USUAL = (caching.UserProvidedCacheLocator, caching.InTreeCacheLocator, caching.UserWideCacheLocator)


class Locator(caching.InTreeCacheLocator):
    """Uses numba's usual folders, or else one that lasts as long as the process."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        clock()
        self.file, self.module = Path(file), function.__module__ or ""
        usual = next(filter(None, (cls.from_function(function, file) for cls in USUAL)), None)
        self.folder = (
            usual.get_cache_path() if usual else f"{_scratch()}/{self.get_suitable_cache_subpath(file)}"
        )

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self | None:
        return cls(function, file) if Path(file).is_file() else None

    def get_cache_path(self) -> str:
        return self.folder

    def get_source_stamp(self) -> Any:
        if self.module.startswith("linespec") or not sources.is_installed(str(self.file)):
            return _stamp(self.file, sys.modules.get(self.module))
        return super().get_source_stamp()  # another library's kernel


@functools.cache
def _stamp(file: Path, _module: object) -> str:
    """Once for each import of the file, however many kernels it has."""
    return sources.hash_of(sources.closure([file]))


class Clock(event.Listener):
    """Adds up the CPU time for which numba holds its compiler's lock, which it takes again and again."""

    def __init__(self) -> None:
        self.seconds, self.depth, self.start = 0.0, 0, 0.0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:
            self.start = time.process_time()

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.process_time() - self.start


@functools.cache
def clock() -> Clock:
    """It runs from its first use."""
    event.register("numba:compiler_lock", listener := Clock())
    return listener


@functools.cache
def _scratch() -> str:
    folder = tempfile.mkdtemp(prefix="linespec-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
