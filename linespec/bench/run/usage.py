"""The CPU time and the memory that a worker process uses for a trial."""

import contextlib
import ctypes
import math
import os
import resource
import sys
import time

import psutil

PROCESS = "/proc/self"
RESET_PEAK = b"5"  # what proc(5) says to write to clear_refs
KEPT_MB = 10  # this much freed memory is kept for the next trial, which spares short trials page faults
PR_SET_CHILD_SUBREAPER = 36  # from <linux/prctl.h>


def adopt_orphans() -> None:
    """On Linux, keep a descendant whose parent has ended as a child of this process, so its time counts."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


class CpuTimer:
    """Measures the CPU time of this process and of all its descendants, from the moment that it is made.

    The time that numba spends compiling is left out. Descendants that are still running, such as a process
    pool or Octave, are read to within the system's clock tick of 10 ms.
    """

    def __init__(self) -> None:
        self.descendants_start = _descendants_seconds()
        self.own_start = _own_seconds()  # read last here and first in `stop`: the other reading takes time

    def stop(self) -> float:
        own = _own_seconds() - self.own_start
        return max(own + _descendants_seconds() - self.descendants_start, 0.0)


def descendants() -> list[psutil.Process]:
    """psutil reads every process on the machine, so first ask the system whether there is any child."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return []
    return psutil.Process().children(recursive=True)


def _descendants_seconds() -> float:
    running = 0.0
    for descendant in descendants():
        with contextlib.suppress(psutil.Error):  # it has just ended
            running += sum(descendant.cpu_times()[:4])  # its own time, and that of its ended children
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return running + ended.ru_utime + ended.ru_stime


def _own_seconds() -> float:
    numba_cache = sys.modules.get("linespec.plugins.loading.numba_cache")  # imported together with numba
    return time.process_time() - (numba_cache.COMPILE_CLOCK.seconds if numba_cache else 0.0)


class MemoryGauge:
    """Measures this process's peak memory from the moment that the gauge is made. Only Linux allows that."""

    def __init__(self) -> None:
        try:
            with open(f"{PROCESS}/clear_refs", "wb", buffering=0) as file:  # noqa: PTH123 (Path is slower)
                file.write(RESET_PEAK)
            self.start = _peak_mb()
        except OSError:
            self.start = math.nan

    def stop(self) -> float:
        """Return the peak resident memory in MB, Python and its libraries included, or NaN if unknown.

        The C library keeps freed memory, which would count in the next trial's peak. So it is released here.
        """
        if math.isnan(self.start):
            return math.nan
        peak = _peak_mb()
        if peak > self.start + KEPT_MB and hasattr(ctypes.CDLL(None), "malloc_trim"):
            ctypes.CDLL(None).malloc_trim(0)
        return peak


def _peak_mb() -> float:
    with open(f"{PROCESS}/status", "rb", buffering=0) as file:  # noqa: PTH123
        kibibytes = file.read().partition(b"VmHWM:")[2].split(maxsplit=1)[:1]
    return int(kibibytes[0]) * 1024 / 1e6 if kibibytes else math.nan
