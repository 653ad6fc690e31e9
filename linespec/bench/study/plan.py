"""Split what a study has left to compute into shards.

A shard's path holds a hash of all that decides its rows, so none goes stale.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from linespec.bench.rows import reuse
from linespec.bench.study import contenders, trials
from linespec.bench.study.contenders import Contender
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Cell, Trial
from linespec.plugins import discovery
from linespec.plugins.fingerprints.sources import short_hash
from linespec.plugins.method import Method

SHARD_SIZE = 500
SHARD_SAMPLES = 5_000_000  # in all the signals of a shard, which keeps its estimates under 100 MB
MAX_SHARDS = 20_000  # Snakemake needs about a minute to plan so many jobs


@dataclass(frozen=True)
class Plan:
    """What each method must run. Both dicts are keyed by `Entry.key`, which is usually the label."""

    study: Study
    contenders: dict[str, Contender]
    cells: dict[str, list[Cell]]
    notes: list[str] = field(default_factory=list)  # for the user, before the run starts

    def trials(self, key: str, done: dict[Cell, set[int]] | None = None) -> list[Trial]:
        """The trials that are not `done`, in order of their number: more trials only lengthen the list."""
        label, left = self.contenders[key].entry.label, []
        for cell in self.cells[key]:
            numbers = set(range(self.study.trials(cell.source.experiment, label)))
            left += [Trial(cell, number) for number in numbers - (done or {}).get(cell, set())]
        return sorted(left, key=lambda trial: trial.number)

    def contender(self, label: str, experiment: str) -> Contender:
        return self.contenders[self.study.entries[label].key(experiment)]

    def accepted(self) -> dict[str, frozenset[str]]:
        """For each label, the fingerprints whose rows are valid."""
        found = dict.fromkeys(self.study.entries, frozenset[str]())
        for contender in self.contenders.values():
            found[contender.entry.label] |= contender.accepted
        return found

    def without(self, experiments: set[str]) -> "Plan":
        """The plan for the study's other experiments."""
        cells = {
            key: [cell for cell in own if cell.source.experiment not in experiments]
            for key, own in self.cells.items()
        }
        kept = {name: e for name, e in self.study.experiments.items() if name not in experiments}
        return replace(self, study=replace(self.study, experiments=kept), cells=cells)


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
    """Load and fingerprint the methods, and refuse what cannot run.

    `results` is the folder of the study's local rows. Experiments that every method skips are left out.
    """
    study, methods, notes = _load_methods(study)
    every_cell = trials.cells(study)
    planned = Plan(study, {}, {}, notes)
    for label, entry in study.entries.items():
        home = results and _home(entry.name, results)
        for cell in contenders.cells_of(study, label, methods[label], every_cell):
            experiment = cell.source.experiment
            key = entry.key(experiment)
            if key not in planned.contenders:
                planned.contenders[key] = contenders.contend(
                    study, entry.within(experiment), methods[label], home
                )
            planned.cells.setdefault(key, []).append(cell)
    if results:
        notes += reuse.reasons_to_compute_again(planned.contenders, every_cell, results)
    running = {cell.source.experiment for own in planned.cells.values() for cell in own}
    return planned.without(study.experiments.keys() - running)


def without_missing_data(
    planned: Plan, pending: dict[str, list[Trial]], *, fetch: bool
) -> tuple[Plan, dict[str, list[Trial]]]:
    """Leave out, for every method, each experiment that has trials to compute and lacks its data files."""
    due = dict.fromkeys(trial.cell for own in pending.values() for trial in own)
    missing = trials.missing_data(due, fetch=fetch)
    if missing.keys() == planned.study.experiments.keys():
        raise ValueError(next(iter(missing.values())))
    notes = [f"Experiment '{name}' is left out: {reason}" for name, reason in missing.items()]
    planned = replace(planned.without(set(missing)), notes=planned.notes + notes)
    return planned, {
        key: [trial for trial in own if trial.cell.source.experiment not in missing]
        for key, own in pending.items()
    }


def _load_methods(study: Study) -> tuple[Study, dict[str, Method], list[str]]:
    """In a stored study, a method whose packages are missing is not run. Its stored rows still count."""
    methods, unavailable = {}, {}
    for label, entry in study.entries.items():
        try:
            methods[label] = contenders.load(study, entry)
        except discovery.Unavailable as error:
            if "stored" not in study.config or entry.guest:
                raise
            unavailable[label] = error
    if not methods:
        raise next(iter(unavailable.values()))
    experiments = {
        name: replace(experiment, labels=tuple(label for label in experiment.labels if label in methods))
        for name, experiment in study.experiments.items()
    }
    study = replace(
        study,
        entries={label: study.entries[label] for label in methods},
        left_out=study.left_out | {label: study.entries[label] for label in unavailable},
        experiments=experiments,
    )
    return study, methods, [f"{label} is not run: {error}" for label, error in unavailable.items()]


def shards(study: Study, contender: Contender, pending: list[Trial], results: Path) -> list[Shard]:
    """Split the pending trials into jobs. A job's file is named after its limits, trials and metrics."""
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
    """The start of a shard's file name. A trial that failed under other limits is tried again."""
    return short_hash([float(contender.limits.timeout), float(contender.limits.memory_mb)])[:4]


def _home(name: str, results: Path) -> Path:
    name = Path(name).name if name.endswith(".mat") else name
    return results / "shards" / re.sub(r"[^\w-]", "_", name)
