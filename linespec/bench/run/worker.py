"""The process in which a method runs. It is sent samples and the facts that it needs, never the truth.

`supervisor.py` starts it as `python -m linespec.bench.run.worker FD`, and talks to it over the socket FD:

    supervisor                      worker
    Assignment                 ->   imports the method, and calls its setup()
                               <-   Ready, or Fault
    a trial's `call.request`   ->   runs the method
                               <-   Outcome, or Fault
    Assignment                 ->   takes other options for the same method
                               <-   Ready
"""

import ast
import contextlib
import copy
import errno
import gc
import math
import os
import random
import signal
import sys
import traceback
import warnings
import zlib
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from linespec.bench.rows import estimates, fingerprints
from linespec.bench.run import provenance, usage
from linespec.bench.run.supervisor import Assignment, Fault, Outcome, Ready
from linespec.contract import InvalidOutput
from linespec.paths import METHODS, PACKAGE
from linespec.plugins import call, discovery
from linespec.plugins.fingerprints import frozen, sources
from linespec.plugins.method import Method
from linespec.plugins.programs.answers import Answers

MACHINE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ESTALE, errno.ENFILE)
ALARM_MARGIN = 10  # seconds after the time limit at which a worker ends itself, if its supervisor is gone


def serve(connection: Connection) -> None:
    assignment: Assignment = connection.recv()
    warnings.simplefilter("ignore")
    usage.adopt_orphans()
    signal.alarm(math.ceil(assignment.load_timeout) + ALARM_MARGIN)
    try:
        method = _load(assignment)
        if assignment.only_import:
            connection.send(None)
            return
        trials = TrialRunner(method, assignment)
        ready = trials.set_up()
    except ValueError as error:
        connection.send(Fault(str(error)))
        raise
    signal.alarm(0)
    connection.send(ready)

    while True:
        request = connection.recv()
        if isinstance(request, Assignment):
            trials = TrialRunner(method, request)
            connection.send(trials.set_up())
            continue
        signal.alarm(math.ceil(assignment.timeout) + ALARM_MARGIN)
        answer = trials.run(request)
        signal.alarm(0)
        connection.send(answer)


def _load(assignment: Assignment) -> Method:
    """Import the method. Pausing the garbage collector makes large imports faster."""
    seed_global_generators(0)
    gc.disable()
    method = discovery.load(assignment.name, assignment.folders)
    gc.freeze()
    gc.enable()
    return method


class TrialRunner:
    """Runs one method so that each outcome depends only on its own trial."""

    def __init__(self, method: Method, assignment: Assignment) -> None:
        self.method, self.assignment = method, assignment
        self.options = method.current(assignment.options)
        self.files = fingerprints.files(method, self.options, assignment.folders)
        self.reports_convergence = _reports_convergence(method, self.files)

        # Imported code is in memory by now. Any other file may be read again in any trial.
        imported = {getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())}
        named = {
            *self.files,
            *method.declared_files(),
            *fingerprints.named_files(list(self.options.values())),
        }
        self.data_files = [
            str(path)
            for path in named
            if path.is_file() and not _is_library(path) and str(path) not in imported
        ]
        self.file_states = self._file_states()

    def set_up(self) -> Ready:
        fingerprint = fingerprints.of(self.method, self.options, self.assignment.folders)
        seed_global_generators(0)
        timer = usage.CpuTimer()
        self.method.set_up()
        setup_seconds = timer.stop() if self.method.setup else None
        built_in = self.method.built_in
        packages = {} if built_in else provenance.imported_packages(self.files, self.method.requires)
        return Ready(fingerprint, built_in, setup_seconds, packages)

    def run(self, request: dict[str, Any]) -> Outcome | Fault:
        options = copy.deepcopy(self.assignment.options)  # the method may change a list that it is given
        seed_global_generators(_seed_of(request))
        gauge = usage.MemoryGauge()
        timer = usage.CpuTimer()
        try:
            found = call.run(self.method, **request, options=options)
            seconds = timer.stop()
            if found.converged and not self.reports_convergence:
                found = replace(found, converged=None)  # type: ignore[arg-type]
            outcome = Outcome("ok", "", estimates.encode(found), seconds)
        except InvalidOutput as error:
            outcome = Outcome("invalid", _message(str(error)), None, timer.stop())
        except (Exception, SystemExit) as error:
            outcome = Outcome("error", _message(f"{type(error).__name__}: {error}"), None, timer.stop())
            with contextlib.suppress(OSError):
                traceback.print_exc()
            if _is_fault_of_machine(error):
                return Fault(f"{self.method} cannot run until this is mended: {outcome.message}")
        peak_mb = gauge.stop()

        for path, before, now in zip(self.data_files, self.file_states, self._file_states(), strict=True):
            if now != before:
                return Fault(f"{path}, which {self.method} reads, changed during the run", restart=True)
        if isinstance(self.method, Answers):
            return outcome._replace(seconds=self.method.seconds(request))
        return outcome if usage.descendants() else outcome._replace(peak_mb=peak_mb)

    def _file_states(self) -> list[tuple[int, ...]]:
        """The change time also shows an edit that has been undone since."""
        states: list[tuple[int, ...]] = []
        for path in self.data_files:
            try:
                status = os.stat(path)  # noqa: PTH116 (faster, and this runs in every trial)
                states.append((status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
            except FileNotFoundError:
                states.append(())
        return states


def seed_global_generators(seed: int) -> None:
    """Seed the global random generators of Python and NumPy, and of numba and PyTorch if they are in use."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    if "numba" in sys.modules:
        helpers = sys.modules["numba"]._helperlib
        helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), seed)
        helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), seed)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)


def _seed_of(request: dict[str, Any]) -> int:
    """A checksum of the samples. The method has those anyway, so the seed tells it nothing of the truth.

    Single precision gives the same seed on machines whose last bits differ.
    """
    values = np.ascontiguousarray(request["values"], "<c8")
    indices = np.ascontiguousarray(request["indices"], "<i8")
    return zlib.crc32(values.tobytes() + indices.tobytes())


def _reports_convergence(method: Method, files: set[Path]) -> bool:
    """Whether the method's code sets `converged` anywhere. If not, the default of True would be invented."""
    pickled_function = method.path.with_name(frozen.PICKLE)
    if pickled_function.is_file() and b"converged" in pickled_function.read_bytes():
        return True
    for file in files:
        is_own_code = PACKAGE not in file.parents or METHODS in file.parents
        tree = sources.syntax(file) if is_own_code else None
        if tree and b"converged" in file.read_bytes() and any(map(_sets_converged, ast.walk(tree))):
            return True
    return False


def _sets_converged(node: ast.AST) -> bool:
    """True for `converged=...` in a call, and for "converged" as a key of a dict."""
    if isinstance(node, ast.keyword):
        return node.arg == "converged"
    return isinstance(node, ast.Constant) and node.value == "converged"


def _is_library(path: Path) -> bool:
    return path.suffix == ".py" and PACKAGE in path.parents


def _is_fault_of_machine(error: BaseException | None) -> bool:
    """A missing package or a failing disk says nothing about the method, and may be mended."""
    if error is None:
        return False
    if isinstance(error, ImportError) or (isinstance(error, OSError) and error.errno in MACHINE_ERRORS):
        return True
    return _is_fault_of_machine(error.__cause__)


def _message(text: str) -> str:
    """Short, and valid UTF-8."""
    return text[:500].encode(errors="replace").decode()


if __name__ == "__main__":
    try:
        serve(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):  # the supervisor has finished, or was killed
        gc.freeze()  # spares the collections that Python makes as it exits
