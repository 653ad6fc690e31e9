"""The process in which a method runs. It is sent samples and the facts it needs, never the truth.

`python -m linespec.bench.run.worker FD` serves one method over the socket FD, for `supervisor.py`.
"""

import errno
import math
import signal
import sys
import time
import traceback
import warnings
from multiprocessing.connection import Connection
from typing import Any

import psutil

from linespec.bench.rows import estimates, fingerprints
from linespec.bench.run import memory
from linespec.contract import InvalidOutput
from linespec.plugins import call, discovery
from linespec.plugins.method import Method
from linespec.plugins.programs.answers import Answers

Attempt = tuple[str, str, bytes | None, float]  # status, message, the encoded estimate, CPU seconds
Outcome = tuple[str, str, bytes | None, float, float]  # and the peak memory in MB


def serve(connection: Connection) -> None:
    name, folders, options, timeout = connection.recv()
    method = discovery.load(name, folders)
    connection.send(fingerprints.of(method, method.current(options), folders))
    warnings.simplefilter("ignore")
    while True:
        request = connection.recv()
        signal.alarm(math.ceil(timeout) + 10)  # ends a hung trial even if the supervisor has been killed
        gauge = memory.Gauge()
        outcome = attempt(method, request, options)
        peak = gauge.stop()
        signal.alarm(0)
        if isinstance(method, Answers):
            outcome = *outcome[:3], method.seconds(request)
        elsewhere = isinstance(method, Answers) or hasattr(method.function, "sources")  # in another program
        connection.send((*outcome, math.nan if elsewhere else peak))


def attempt(method: Method, request: dict[str, Any], options: dict[str, Any]) -> Attempt:
    start, compiling = _cpu_seconds(method), _compile_time()
    try:
        found = call.run(method, **request, options=options)
        seconds = _cpu_seconds(method) - start - (_compile_time() - compiling)
        return "ok", "", estimates.encode(found), seconds
    except InvalidOutput as error:
        status, message = "invalid", str(error)
    except (Exception, SystemExit) as error:
        full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        status, message = "disk full" if full else "error", f"{type(error).__name__}: {error}"
        if not full:
            traceback.print_exc()
    seconds = _cpu_seconds(method) - start - (_compile_time() - compiling)
    return status, message[:500].encode(errors="replace").decode(), None, max(seconds, 0)


def _compile_time() -> float:
    """The CPU seconds that numba has spent compiling kernels and loading them, which is no trial's work."""
    if "numba" not in sys.modules:
        return 0.0
    from linespec.plugins.loading import numba_cache

    return numba_cache.COMPILE_CLOCK.seconds


def _cpu_seconds(method: Method) -> float:
    """Of this process, the children that it has waited for, and an external method's running program."""
    me = psutil.Process()
    times = me.cpu_times()
    running = me.children(recursive=True) if hasattr(method.function, "sources") else []
    seconds = time.process_time() + times.children_user + times.children_system
    return seconds + sum(sum(child.cpu_times()[:4]) for child in running)


if __name__ == "__main__":
    try:
        serve(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):
        sys.exit()
