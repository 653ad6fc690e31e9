"""A program that stays running, and answers each line of text with one line."""

import contextlib
import os
import signal
import subprocess
import threading
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any


@dataclass(eq=False)
class Watch:
    """While it is on, programs run as `linespec check` needs, even if a method calls them indirectly."""

    output: IO[Any]  # takes all that they print
    vectors: str  # "columns" or "rows": what an Octave function is given
    programs: set[str] = field(default_factory=set)  # the names of the programs that were called

    @contextlib.contextmanager
    def on(self) -> Iterator[None]:
        token = _WATCH.set(self)
        try:
            yield
        finally:
            _WATCH.reset(token)


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


class Program:
    """Starts on first use, and again after a fault. All that it prints goes to the standard error."""

    def __init__(self, words: list[str], folder: Path, name: str) -> None:
        self.words, self.folder, self.name = words, folder, name
        self.process: subprocess.Popen[bytes] | None = None
        self.lock = threading.Lock()
        self.stop: Callable[[], object] = lambda: None
        self.watch: Watch | None = None  # the one under which the process was started

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts a process of its own."""
        return Program, (self.words, self.folder, self.name)

    def ask(self, request: str) -> str:
        with self.lock:
            process = self.process
            if not process or process.poll() is not None or self.watch is not _WATCH.get():
                process = self._start()
            assert process.stdin
            try:
                with contextlib.suppress(BrokenPipeError):
                    process.stdin.write(request.encode() + b"\n")
                    process.stdin.flush()
                reply = self.replies.readline()
                while reply.isspace():
                    reply = self.replies.readline()
            except BaseException:  # if it ran on, its late reply would be taken for the next one
                process.kill()
                self.stop()
                raise
            if not reply:
                self.stop()
                code = process.returncode
                cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
                raise RuntimeError(f"{self.name} ended without a reply: {cause}")
            return reply.decode(errors="replace")

    def _start(self) -> "subprocess.Popen[bytes]":
        self.stop()
        watch = self.watch = _WATCH.get()
        if watch:
            watch.programs.add(self.name)
        ours, theirs = os.pipe()
        variables = {"LINESPEC_REPLY": f"/dev/fd/{theirs}", "LINESPEC_CHECK": watch.vectors if watch else ""}
        self.replies = os.fdopen(ours, "rb")
        with os.fdopen(theirs, "wb"):
            self.process = subprocess.Popen(
                self.words,
                cwd=self.folder,
                env=os.environ | variables,
                pass_fds=[theirs],
                stdin=subprocess.PIPE,
                stdout=watch.output if watch else 2,
                stderr=subprocess.STDOUT,
            )
        self.stop = weakref.finalize(self, _stop, self.process, self.replies)  # also when Python exits
        return self.process


def _stop(process: "subprocess.Popen[bytes]", replies: IO[bytes]) -> None:
    """Close its input, which asks it to end, and kill it if it does not."""
    assert process.stdin
    with contextlib.suppress(BrokenPipeError):
        process.stdin.close()
    replies.close()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(2)
    process.kill()
    process.wait()
