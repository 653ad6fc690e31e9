"""Compute one shard, reusing every row that the same code has already made for the same problem."""

import contextlib
from pathlib import Path
from typing import IO, Any

import pyarrow.compute as pc

from linespec.bench import provenance, store, stored
from linespec.bench.plan import Shard, limits_tag
from linespec.bench.problem import Problem
from linespec.bench.score import score
from linespec.bench.store import Row
from linespec.bench.study import Trial
from linespec.bench.supervisor import Contender, supervise
from linespec.bench.worker import Outcome


def run(shard: Shard, log: IO[Any] | None = None) -> None:
    """Each row goes to a journal at once, so an interruption loses only the trial under way."""
    contender = shard.contender
    instances = [trial.problem().instance for trial in shard.trials]
    shard.path.parent.mkdir(parents=True, exist_ok=True)
    known, machines = earlier_rows(contender, shard.path.parent, set(instances), shard.reuse_stored)
    with supervise(contender, log) as supervisor:
        for trial, instance in zip(shard.trials, instances, strict=True):
            if instance not in known:
                problem = trial.problem()
                known[instance] = make_row(contender, trial, problem, supervisor.solve(problem))
                store.append(shard.journal, known[instance])
    rows = [keyed(known[i], contender, trial) for trial, i in zip(shard.trials, instances, strict=True)]
    store.write(
        shard.path, store.frame(rows), [*machines, *([provenance.machine()] * shard.journal.exists())]
    )
    shard.journal.unlink(missing_ok=True)


def make_row(contender: Contender, trial: Trial, problem: Problem, outcome: Outcome) -> Row:
    status, message, found, seconds = outcome
    row = {"instance": problem.instance, "status": status, "message": message, "seconds": seconds}
    made_by = {"told": contender.told, "fingerprint": contender.fingerprint}
    return keyed(row | made_by | score(problem, found), contender, trial)


def keyed(row: Row, contender: Contender, trial: Trial) -> Row:
    """The row under this trial's key: it may have been computed under another label or experiment."""
    return row | trial.key | {"method": contender.entry.label}


def earlier_rows(
    contender: Contender, folder: Path, instances: set[str], reuse_stored: bool
) -> tuple[dict[str, Row], list[dict[str, Any]]]:
    """This method's rows for these problems, by instance, and the machines that computed them."""
    known: dict[str, Row] = {}
    machines = []
    wanted = (pc.field("fingerprint") == contender.fingerprint) & pc.field("instance").isin(list(instances))
    published = stored.all_parts() if reuse_stored else []
    for path in [*sorted(folder.glob("*.journal")), *sorted(folder.glob("*.parquet")), *published]:
        with contextlib.suppress(store.Damaged):  # its rows are computed again
            if path.suffix == ".journal":
                rows, where = store.read_journal(path), [provenance.machine()]
            else:
                rows, where = store.table(path).filter(wanted).to_pylist(), store.machines([path])
            failures_stand = path in published or path.name.startswith(limits_tag(contender))
            rows = [r for r in rows if r["instance"] in instances and (failures_stand or r["status"] == "ok")]
            known |= {row["instance"]: row for row in rows}
            machines += where if rows else []
    return known, machines
