"""Compute shards, reusing every row that the same code has already made for the same problem."""

import json
import os
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from linespec.bench.rows import estimates, files, journal, local, reuse
from linespec.bench.rows.files import Row
from linespec.bench.run import provenance
from linespec.bench.run.scoring import Scorer, can_be_scored
from linespec.bench.run.supervisor import Log, Outcome, Supervisor, supervise
from linespec.bench.study.plan import Shard
from linespec.bench.study.trials import Cell
from linespec.problem import Problem

SAME_SIGNAL = 1e-6  # a relative difference up to this is rounding, as from sums in another order
SLOW_START = 0.25  # seconds. A first call this much slower than its repeat probably loads something.


@dataclass
class Observations:
    """What running a method has shown about it. It is kept as method.json, beside the method's shards."""

    setup_seconds: float | None = None
    packages: dict[str, str] = field(default_factory=dict)
    repeated: bool = False  # whether a trial has been run twice, which gives the next two
    repeatable: bool = True
    first_call_extra_seconds: float = 0.0

    @classmethod
    def read(cls, folder: Path) -> "Observations":
        try:
            return cls(**json.loads((folder / "method.json").read_text(encoding="utf-8")))
        except (FileNotFoundError, ValueError, TypeError):
            return cls()

    def write(self, folder: Path) -> None:
        draft = folder / f".method.json.{os.getpid()}"
        draft.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")
        draft.replace(folder / "method.json")

    def warnings(self, label: str) -> list[str]:
        found = []
        if not self.repeatable:
            found.append(
                f"{label} gave another answer when a trial was repeated, so its rows cannot be reproduced. "
                "Make its random generator inside `estimate`, with a fixed seed, "
                "and keep no state between calls."
            )
        if self.first_call_extra_seconds:
            found.append(
                f"The first trial of {label} took {self.first_call_extra_seconds:.1f} s longer than its "
                "repeat, which inflates its mean time. Load files and start pools in a function `setup()`."
            )
        return found


def run(shard: Shard, log: Log = None) -> None:
    """Compute one shard. What the method prints goes to `log`."""
    run_batch([shard], log)


def run_batch(shards: list[Shard], log: Log = None) -> None:
    """Compute several shards of one method in the same worker, which takes seconds to start."""
    scorer = Scorer()
    with supervise(shards[0].contender, log) as supervisor:
        for shard in shards:
            supervisor.switch_to(shard.contender)
            _compute(shard, scorer, supervisor)


def _compute(shard: Shard, scorer: Scorer, supervisor: Supervisor) -> None:
    """Write the shard's file. Each row goes to a journal at once, so an interruption loses only one trial."""
    contender, folder = shard.contender, shard.path.parent
    problems = [scorer.problem(trial) for trial in shard.trials]
    folder.mkdir(parents=True, exist_ok=True)
    known, machines = _earlier_rows(shard, {problem.instance for problem in problems})

    rows, observed = [], False
    for trial, problem in zip(shard.trials, problems, strict=True):
        earlier = _reusable(known[problem.instance], trial.cell)
        if earlier:
            rows.append(scorer.renewed(earlier, contender, trial, problem))
            continue
        outcome = supervisor.solve(problem)
        row = scorer.row(contender, trial, problem, outcome)
        journal.append(shard.journal, row)
        rows.append(row)
        known[problem.instance].append(row)
        if not observed:
            _observe(supervisor, problem, outcome, folder)
            observed = outcome.status == "ok"

    if shard.journal.exists():  # some rows were computed here
        here = provenance.machine()
        machines = [machine for machine in machines if machine != here]
        machines.append(here | {"packages": here["packages"] | Observations.read(folder).packages})
    files.write(shard.path, files.from_rows(rows), machines)
    _remove_superseded(shard.path)


def _observe(supervisor: Supervisor, problem: Problem, outcome: Outcome, folder: Path) -> None:
    """Record the method's setup time and packages. Run one trial of a user's method a second time."""
    ready, seen = supervisor.ready, Observations.read(folder)
    if ready is None or seen.repeated:
        return
    seen.setup_seconds, seen.packages = ready.setup_seconds, ready.packages
    if outcome.estimate and not ready.built_in:  # the tests hold built-in methods to the same
        again = supervisor.solve(problem)
        seen.repeated = True
        seen.repeatable = again.estimate is not None and _same_answer(outcome.estimate, again.estimate)
        if outcome.seconds > 2 * again.seconds + SLOW_START:
            seen.first_call_extra_seconds = outcome.seconds - again.seconds
    if seen != Observations() and not Observations.read(folder).repeated:
        seen.write(folder)


def _same_answer(first: bytes, second: bytes) -> bool:
    signal, repeat = estimates.decode(first).signal, estimates.decode(second).signal
    return bool(abs(signal - repeat).max() <= SAME_SIGNAL * np.max(abs(signal)))


def _earlier_rows(shard: Shard, instances: set[str]) -> tuple[dict[str, list[Row]], list[files.Machine]]:
    """This method's existing rows for these problems, by instance, and the machines that computed them."""
    known: dict[str, list[Row]] = defaultdict(list)
    machines = []
    for path in local.paths(shard.contender, shard.path.parent):
        rows, their_machines = local.read(shard.contender, path, instances)
        machines += their_machines
        for row in rows.to_pylist():
            known[row["instance"]].append(row)
    return known, machines


def _reusable(rows: list[Row], cell: Cell) -> Row | None:
    """Prefer a row that can be scored again. Otherwise take one whose scores are still valid."""
    same = [row for row in rows if reuse.same_scenario(cell, row["scenario_fingerprint"])]
    still_valid = (row for row in same if reuse.stands(cell.source, row["metric_fingerprints"]))
    return next(filter(can_be_scored, same), None) or next(still_valid, None)


def _remove_superseded(path: Path) -> None:
    """Delete the journal, and other files of the same trials: those with other metrics, and those retried."""
    same_trials = path.stem.rpartition("-")[0]
    for other in path.parent.glob(f"*{same_trials}-*"):
        if other != path and other.suffix in (".parquet", ".journal"):
            other.unlink(missing_ok=True)
