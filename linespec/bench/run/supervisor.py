"""Run a method in a worker process, under the study's limits on time and memory.

A crash, a hang or an exception of the method becomes the outcome of one trial. A fault of the machine, such
as a full disk or a missing package, raises an error instead, so that no row records it.
"""

import contextlib
import math
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from multiprocessing import Pipe
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import psutil

from linespec.plugins import call
from linespec.problem import Problem

if TYPE_CHECKING:  # the worker imports this module, and does not need these
    from linespec.bench.study.contenders import Contender
    from linespec.bench.study.study import Limits

THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)
FROM_OUTSIDE = (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)  # as exit codes
POLL_SECONDS = 0.05  # between checks of the limits
LISTING_SECONDS = 1.0  # between searches for new processes that a method has started
MIN_LOAD_TIMEOUT = 30  # seconds allowed for the import and setup(), however short a trial's time limit is
PATIENCE = 5  # seconds after which the user is told that an import is still running

Log = IO[Any] | int | None  # where a method's printing goes, as `subprocess.Popen` takes it


@dataclass(frozen=True)
class Assignment:
    """The first message to a worker: which method it serves. A later one changes the options."""

    name: str
    folders: tuple[Path, ...]
    timeout: float
    options: dict[str, Any] = field(default_factory=dict)
    only_import: bool = False

    @property
    def load_timeout(self) -> float:
        return max(self.timeout, MIN_LOAD_TIMEOUT)


class Ready(NamedTuple):
    """A worker's first answer."""

    fingerprint: str  # of the code that it loaded
    built_in: bool
    setup_seconds: float | None  # None if the method has no setup()
    packages: dict[str, str]  # the version of each package that the method imports


class Outcome(NamedTuple):
    """The result of one trial."""

    status: str  # "ok", "invalid", "error" or "timeout"
    message: str
    estimate: bytes | None  # as `estimates.encode` gives it
    seconds: float
    peak_mb: float = math.nan  # unknown if other processes did part of the work


class Fault(NamedTuple):
    """A worker's answer when something other than the method's algorithm has gone wrong."""

    message: str
    restart: bool = False  # a new worker may succeed


class Stopped(Exception):
    """The worker crashed or broke a limit, and has been ended."""

    def __init__(self, status: str, message: str, exit_code: int | None = None) -> None:
        super().__init__(message)
        self.status, self.exit_code = status, exit_code


class WorkerProcess:
    """One run of `worker.py`, and the socket to it."""

    def __init__(self, log: Log, memory_mb: float) -> None:
        self.memory_mb = memory_mb
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-m", "linespec.bench.run.worker", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1"),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.answers = select.poll()  # `connection.poll` would make a new one for every trial
        self.answers.register(self.connection, select.POLLIN)
        self.family = [psutil.Process(self.process.pid)]  # the worker, and then its descendants
        self.listed_at = time.monotonic()

    def ask(self, message: Any, timeout: float, if_slow: Callable[[], None] | None = None) -> Any:
        """Send a message and return the answer, or raise `Stopped`."""
        start = time.monotonic()
        try:
            self.connection.send(message)
            while not self.answers.poll(1000 * POLL_SECONDS):
                elapsed = time.monotonic() - start
                if self.process.poll() is not None and not self.connection.poll():
                    raise EOFError  # a child of the dead worker still holds the socket open
                self._enforce_limits(elapsed, timeout)
                if if_slow and elapsed > PATIENCE:
                    if_slow()
                    if_slow = None
            return self.connection.recv()
        except (EOFError, ConnectionError):
            code = self.close(grace=1)
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            raise Stopped("error", f"the process crashed: {cause}", code) from None

    def close(self, grace: float = 0) -> int:
        """End the worker and all that it started, after `grace` seconds at most. Return its exit code."""
        if not self.connection.closed:
            self.connection.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(grace)
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        return self.process.wait()

    def _enforce_limits(self, elapsed: float, timeout: float) -> None:
        if elapsed > timeout:
            self.close()
            raise Stopped("timeout", f"no result within {timeout:g} s")
        if self._resident_mb() > self.memory_mb:
            self.close()
            raise Stopped("error", f"out of memory: above the cap of {self.memory_mb:g} MB")

    def _resident_mb(self) -> float:
        """The memory of the worker and its descendants. They are listed less often, since that is slow."""
        if time.monotonic() > self.listed_at + LISTING_SECONDS:
            with contextlib.suppress(psutil.Error):
                self.family[1:] = self.family[0].children(recursive=True)
            self.listed_at = time.monotonic()
        resident = 0
        for member in self.family:
            with contextlib.suppress(psutil.Error):
                resident += member.memory_info().rss
        return resident / 1e6


class Supervisor:
    """Solves problems with one method. It starts a worker on first use, and another after a crash."""

    def __init__(self, contender: "Contender", log: Log = None) -> None:
        self.contender, self.log = contender, log
        self.worker: WorkerProcess | None = None
        self.ready: Ready | None = None  # from the latest worker

    def solve(self, problem: Problem, *, retry: bool = True) -> Outcome:
        """Run one trial. Raises `ValueError` or `OSError` if the fault is not the method's."""
        worker = self.worker or self._start()
        request = call.request(self.contender.shown(problem), self.contender.needs)
        start = time.monotonic()
        try:
            answer = worker.ask(request, self.contender.limits.timeout)
        except Stopped as stopped:
            self.worker = None
            if retry and stopped.exit_code in FROM_OUTSIDE:  # perhaps the user's doing, not the method's
                return self.solve(problem, retry=False)
            answer = Outcome(stopped.status, str(stopped), None, time.monotonic() - start)

        if isinstance(answer, Fault):
            self.close()
            if retry and answer.restart:
                return self.solve(problem, retry=False)
            raise ValueError(answer.message)
        if answer.status != "ok":
            self._log_failure(answer)
        return answer

    def switch_to(self, contender: "Contender") -> None:
        """Go on with other options or prior information for the same method.

        A user's method gets a new worker for new options, since it may have kept something of the old ones.
        """
        same_options = contender.code_fingerprint == self.contender.code_fingerprint
        self.contender = contender
        if self.worker and not same_options:
            if self.ready and self.ready.built_in:
                self._assign(self.worker)
            else:
                self.close(grace=0.5)

    def close(self, grace: float = 0) -> None:
        if self.worker:
            self.worker.close(grace)
        self.worker = None

    def _start(self) -> WorkerProcess:
        self.worker = WorkerProcess(self.log, math.inf)  # the cap applies to trials
        return self._assign(self.worker)

    def _assign(self, worker: WorkerProcess) -> WorkerProcess:
        entry, limits = self.contender.entry, self.contender.limits
        assignment = Assignment(entry.name, self.contender.folders, limits.timeout, entry.options)
        try:
            answer = worker.ask(assignment, assignment.load_timeout)
        except Stopped as stopped:
            answer = Fault(f"method '{entry.name}' did not get through its import and setup(): {stopped}")
        if isinstance(answer, Ready) and answer.fingerprint != self.contender.code_fingerprint:
            answer = Fault(f"method '{entry.name}' was edited during the run: run the same command again")
        if isinstance(answer, Fault):
            self.close(grace=1)
            raise ValueError(answer.message)
        worker.memory_mb, self.ready = limits.memory_mb, answer
        return worker

    def _log_failure(self, outcome: Outcome) -> None:
        """Raise `OSError` if the log is not writable: the method may have failed only because it printed."""
        if self.log is not None and not isinstance(self.log, int):
            os.write(self.log.fileno(), f"The trial failed: {outcome.message}\n".encode())


@contextlib.contextmanager
def supervise(contender: "Contender", log: Log = None) -> Iterator[Supervisor]:
    """A `Supervisor` whose worker is ended on leaving the block."""
    supervisor = Supervisor(contender, log)
    try:
        yield supervisor
    finally:
        supervisor.close(grace=0.5)


def try_import(name: str, folders: tuple[Path, ...], limits: "Limits", warn: Callable[[str], None]) -> None:
    """Import a method in a worker, and raise `ValueError` if that hangs or crashes.

    An ordinary exception is left for the caller's own import to report.
    """
    assignment = Assignment(name, folders, limits.timeout, only_import=True)
    timeout = assignment.load_timeout
    worker = WorkerProcess(subprocess.DEVNULL, math.inf)
    try:
        worker.ask(assignment, timeout, lambda: warn(f"Waiting up to {timeout:g} s for '{name}' to import."))
    except Stopped as stopped:
        raise ValueError(f"method '{name}' does not load: while it was imported, {stopped}") from None
    finally:
        worker.close()
