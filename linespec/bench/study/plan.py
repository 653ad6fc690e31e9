"""Split what a study has left to compute into shards.

A shard's path holds a hash of all that decides its rows, so none goes stale.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from linespec.bench.study import contenders, trials
from linespec.bench.study.contenders import Contender
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Cell, Trial
from linespec.plugins.fingerprints.sources import short_hash

SHARD_SIZE = 500
SHARD_SAMPLES = 5_000_000  # in all the signals of a shard, which keeps its estimates under 100 MB
MAX_SHARDS = 20_000  # Snakemake needs about a minute to plan so many jobs


@dataclass(frozen=True)
class Plan:
    study: Study
    contenders: dict[str, Contender]  # by label
    cells: dict[str, list[Cell]]  # of each label

    def trials(self, label: str, done: dict[Cell, set[int]] | None = None) -> list[Trial]:
        """Those not `done`, by number first, so that more trials only lengthen the list."""
        counts = {cell: self.study.trials(cell.source.experiment, label) for cell in self.cells[label]}
        left = {cell: set(range(count)) - (done or {}).get(cell, set()) for cell, count in counts.items()}
        own = (Trial(cell, number) for cell, numbers in left.items() for number in numbers)
        return sorted(own, key=lambda trial: trial.number)


@dataclass(frozen=True)
class Shard:
    """One job: some trials of one method."""

    contender: Contender
    trials: tuple[Trial, ...]
    path: Path
    position: int  # among its method's shards

    @property
    def journal(self) -> Path:
        return self.path.with_suffix(".journal")


def make(study: Study, results: Path | None = None) -> Plan:
    """Refuses what cannot run. `results` is the folder of the study's local rows.

    The plan's study leaves out the experiments that every method skips, since those have nothing to show.
    """
    methods = {label: contenders.load(study, entry) for label, entry in study.entries.items()}
    cells = trials.cells(study)
    taken = {label: contenders.cells_of(study, label, method, cells) for label, method in methods.items()}
    run = {cell.source.experiment for own in taken.values() for cell in own}
    return Plan(
        replace(study, experiments={name: e for name, e in study.experiments.items() if name in run}),
        {
            label: contenders.contend(study, entry, methods[label], results and _home(entry.name, results))
            for label, entry in study.entries.items()
        },
        taken,
    )


def shards(study: Study, contender: Contender, pending: list[Trial], results: Path) -> list[Shard]:
    longest = max((trial.cell.length * trial.cell.channels for trial in pending), default=1)
    size = max(1, min(int(study.config.get("shard_size", SHARD_SIZE)), SHARD_SAMPLES // longest))
    if len(pending) > size * MAX_SHARDS:
        raise ValueError(
            f"the study has more than the limit of {MAX_SHARDS:,} jobs a method: raise shard_size"
        )
    cells = dict.fromkeys(trial.cell for trial in pending)
    names = {cell: short_hash([Trial(cell, 0).key, cell.fingerprint]) for cell in cells}
    planned = []
    for position, start in enumerate(range(0, len(pending), size)):
        part = tuple(pending[start : start + size])
        keys = [
            contender.entry.label,
            contender.entry.swept,
            [(names[cell], number) for cell, number in part],
        ]
        scoring = [(source.metrics, source.listed) for source in dict.fromkeys(t.cell.source for t in part)]
        name = f"{limits_tag(contender)}-{short_hash(keys)}-{short_hash(scoring)[:8]}.parquet"
        planned.append(Shard(contender, part, folder(contender, results) / name, position))
    return planned


def folder(contender: Contender, results: Path) -> Path:
    """Where all rows of one version of a method are kept."""
    return _home(contender.entry.name, results) / contender.fingerprint


def limits_tag(contender: Contender) -> str:
    """Opens a shard's file name: a trial that failed under other limits deserves another try."""
    return short_hash([float(contender.limits.timeout), float(contender.limits.memory_mb)])[:4]


def _home(name: str, results: Path) -> Path:
    name = Path(name).name if name.endswith(".mat") else name
    return results / "shards" / re.sub(r"[^\w-]", "_", name)
