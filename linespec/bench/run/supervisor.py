"""Run a method in a worker process, and turn whatever befalls that process into one trial's outcome."""

import contextlib
import errno
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from multiprocessing import Pipe
from typing import IO, Any

import psutil

from linespec.bench.run.worker import Outcome
from linespec.bench.study.contenders import Contender
from linespec.plugins import call
from linespec.problem import Problem

ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"
FROM_OUTSIDE = (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)


class Supervisor:
    """Starts a worker on first use, and another after a fault. What the method prints goes to `log`."""

    def __init__(self, contender: Contender, log: IO[Any] | int | None = None) -> None:
        self.contender, self.log = contender, log
        self.worker: subprocess.Popen[bytes] | None = None

    def solve(self, problem: Problem, *, retry: bool = True) -> Outcome:
        worker = self.worker or self._start()
        start = time.monotonic()
        try:
            self.connection.send(call.request(self.contender.shown(problem), self.contender.needs))
            while not self.connection.poll(0.05) and worker.poll() is None:
                if breach := self._breach(worker, time.monotonic() - start):
                    self.close()
                    return *breach, None, time.monotonic() - start, math.nan
            if not self.connection.poll():
                raise EOFError
            outcome: Outcome = self.connection.recv()
        except (EOFError, ConnectionError):
            code = self.close(grace=1)
            if retry and code in FROM_OUTSIDE:  # perhaps the user's doing, not the method's
                return self.solve(problem, retry=False)
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            return "error", f"the process crashed: {cause}", None, time.monotonic() - start, math.nan
        if outcome[0] == "disk full":  # no fault of the method
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return outcome

    def close(self, grace: float = 0) -> int:
        """End the worker and all that it started; return its exit code."""
        worker, self.worker = self.worker, None
        if worker is None:
            return 0
        self.connection.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            worker.wait(grace)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
        return worker.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        entry, limits = self.contender.entry, self.contender.limits
        self.connection, theirs = Pipe()
        with theirs:
            self.worker = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", "linespec.bench.run.worker", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_THREAD,
                stdin=subprocess.DEVNULL,
                stdout=self.log,
                stderr=self.log,
                start_new_session=True,
            )
        try:
            self.connection.send((entry.name, self.contender.folders, entry.options, limits.timeout))
            fingerprint = self.connection.recv()
        except (EOFError, ConnectionError):
            raise ValueError(f"method '{entry.name}' no longer loads: run the same command again") from None
        if fingerprint != self.contender.code_fingerprint:
            raise ValueError(f"method '{entry.name}' was edited during the run: run the same command again")
        return self.worker

    def _breach(self, worker: "subprocess.Popen[bytes]", elapsed: float) -> tuple[str, str] | None:
        limits = self.contender.limits
        if elapsed > limits.timeout:
            return "timeout", f"no result within {limits.timeout:g} s"
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(worker.pid)
            family = [process, *(process.children(recursive=True) if elapsed > 0.5 else [])]
            if sum(member.memory_info().rss for member in family) > limits.memory_mb * 1e6:
                return "error", f"out of memory: above the cap of {limits.memory_mb:g} MB"
        return None


@contextlib.contextmanager
def supervise(contender: Contender, log: IO[Any] | int | None = None) -> Iterator[Supervisor]:
    supervisor = Supervisor(contender, log)
    try:
        yield supervisor
    finally:
        supervisor.close(grace=0.5)
