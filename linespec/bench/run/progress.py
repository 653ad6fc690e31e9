"""Say how far a run has come and how long it has left, from the shards and journals on disk."""

import contextlib
import math
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from statistics import fmean

from linespec.bench.rows import files, journal
from linespec.bench.study.plan import Shard

TRIAL_OVERHEAD = 0.002  # seconds, roughly, to draw and score a trial
WINDOW = 10  # the speed is measured over this many of the latest reports


class Progress:
    """Estimates the time left as the work left, divided by the work that gets done in a second on the clock.

    Work is counted in CPU seconds, so that a slow method's trials weigh more. The clock accounts for the
    number of cores, and for whatever else keeps the machine busy.
    """

    def __init__(self, shards: list[Shard], clock: Callable[[], float] = time.monotonic) -> None:
        self.shards, self.clock = shards, clock
        self.work: list[list[float]] = [[] for _ in shards]  # of each finished trial of each shard
        self.history: deque[tuple[float, float]] = deque(maxlen=WINDOW)  # the time, and the work done by then

    def report(self) -> str:
        done: dict[str, list[float]] = defaultdict(list)
        left: dict[str, int] = defaultdict(int)
        for shard, work in zip(self.shards, self.work, strict=True):
            if len(work) < len(shard.trials):
                work[:] = _work_done(shard)
            done[shard.contender.entry.label] += work
            left[shard.contender.entry.label] += len(shard.trials) - len(work)
        every = [seconds for work in done.values() for seconds in work]
        total = len(every) + sum(left.values())
        line = f"{len(every):,} of {total:,} trials done ({len(every) / total:.0%})"

        self.history.append((self.clock(), sum(every)))
        (then, work_then), (now, work_now) = self.history[0], self.history[-1]
        if work_now <= work_then or len(every) == total:
            return line
        work_left = sum(count * fmean(done[label] or every) for label, count in left.items())
        return f"{line}, about {duration(work_left * (now - then) / (work_now - work_then))} left"

    def show(self, every: float = 30) -> None:
        """Print a report at this interval, in the background, until the trials are done."""

        def loop() -> None:
            self.report()
            time.sleep(every)
            while not all(shard.path.exists() for shard in self.shards):
                print(self.report(), file=sys.stderr, flush=True)
                time.sleep(every)

        threading.Thread(target=loop, daemon=True).start()


def count_done(shards: list[Shard]) -> int:
    """The number of finished trials. This is quick enough for a progress bar, since it parses no row."""
    count = 0
    for shard in shards:
        if shard.path.exists():
            count += len(shard.trials)
        else:
            with contextlib.suppress(OSError):
                count += min(shard.journal.read_bytes().count(b"\n"), len(shard.trials))
    return count


def duration(seconds: float) -> str:
    minutes = max(1, round(seconds / 60))
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


def _work_done(shard: Shard) -> list[float]:
    try:
        times = files.table(shard.path, ["seconds"])["seconds"].to_pylist()
    except (files.Damaged, OSError):  # usually, it is not finished yet
        times = [row["seconds"] for row in journal.read(shard.journal)][: len(shard.trials)]
    return [TRIAL_OVERHEAD + (0 if seconds is None or math.isnan(seconds) else seconds) for seconds in times]
