"""A study's method made ready to run: loaded, checked against its options and trials, and fingerprinted."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from linespec.bench.rows import earlier_releases, equal, fingerprints
from linespec.bench.study.config import about
from linespec.bench.study.study import Entry, Limits, Study
from linespec.bench.study.trials import Cell
from linespec.paths import METHODS
from linespec.plugins import call, discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.problem import Problem

# For each stored method that a run leaves out: its entry, and the fingerprints whose rows are still valid.
Rivals = dict[str, tuple[Entry, frozenset[str]]]


@dataclass(frozen=True)
class Contender:
    """One method with one set of options."""

    entry: Entry
    folders: tuple[Path, ...]
    limits: Limits
    needs: tuple[str, ...]
    told: str
    fingerprint: str
    accepted: frozenset[str]  # its own fingerprint, and the others under which it behaves the same
    sources: dict[str, str] = field(default_factory=dict)  # the hash of each part of the fingerprint

    @property
    def code_fingerprint(self) -> str:
        """The fingerprint of its code and options alone, as a worker computes it."""
        if not self.entry.told:
            return self.fingerprint
        return fingerprints.combined({k: part for k, part in self.sources.items() if k != fingerprints.TOLD})

    def shown(self, problem: Problem) -> Problem:
        """The problem with the prior information that the entry's `told` gives in place of the truth."""
        told = self.entry.told
        if not told:
            return problem
        order = told.get("order", problem.order)
        if order is not None:
            order = max(1, round(order * told.get("order_factor", 1) + told.get("order_offset", 0)))
        variance = problem.noise_variance
        if "snr_db" in told:
            variance = float(np.mean(abs(problem.values) ** 2)) * 10 ** (-told["snr_db"] / 10)
        return replace(problem, order=order, noise_variance=variance * told.get("noise_factor", 1))


def load(study: Study, entry: Entry, *, imported: bool = False) -> Method:
    """Find the method, and refuse what can be refused before any problem is drawn.

    A built-in method without options is only read, which is much faster, unless `imported` is set.
    """
    folders = study.folders["method"]
    source = discovery.find(entry.name, folders)[1]
    built_in = isinstance(source, Path) and source.parent == METHODS
    imported |= not built_in or bool(entry.options or entry.by_experiment)
    if imported or sources.description(discovery.file_of(source)).get("REQUIRES"):
        method = discovery.load(entry.name, folders)
    else:
        method = discovery.describe(entry.name, folders)
    experiments = [e for e in study.experiments.values() if entry.label in e.labels]
    method.check_options(entry.options)
    for name in entry.by_experiment:
        method.check_options(entry.within(name).options)
    longest = max((point.key.get("N") or 0 for e in experiments for point in e.points), default=0)
    method.check_size(longest, 0, 0)
    if study.config["seed"] in method.training_seeds:
        raise ValueError(
            f"{method} was trained on seed {study.config['seed']}, which is this study's: "
            "it may have seen these problems. Train it on another seed."
        )
    return method


def contend(study: Study, entry: Entry, method: Method, earlier: Path | None = None) -> Contender:
    """`earlier` is the folder of the method's local rows, which an earlier release may have written."""
    folders = study.folders["method"]
    options = method.current(entry.options)
    parts = fingerprints.parts(method, options, folders, entry.told)
    fingerprint = fingerprints.combined(parts)
    accepted = equal.marks("method", method.name, fingerprint)
    if earlier and earlier.is_dir() and not entry.told:
        on_disk = {folder.name for folder in earlier.iterdir()} - accepted
        accepted |= earlier_releases.recognised(method, entry.options, folders, on_disk)
    return Contender(entry, folders, study.limits, method.needs, method.told, fingerprint, accepted, parts)


def accepted_of_rival(study: Study, entry: Entry) -> frozenset[str]:
    """The fingerprints of a method's valid stored rows. Its packages need not be installed."""
    method = discovery.describe(entry.name, study.folders["method"])
    versions = [entry, *map(entry.within, entry.by_experiment)]
    return frozenset().union(*(contend(study, version, method).accepted for version in versions))


def cells_of(study: Study, label: str, method: Method, cells: list[Cell]) -> list[Cell]:
    """The points on which a method runs.

    A method that cannot bridge gaps skips the points with gaps, and a guest skips the experiments whose
    shapes it does not take. If that would leave no point, the method is refused instead.
    """
    entry = study.entries[label]
    own = [cell for cell in cells if label in study.experiments[cell.source.experiment].labels]
    if entry.guest:
        beyond = {cell.source for cell in own if not method.takes(len(cell.shape), cell.channels)}
        own = [cell for cell in own if cell.source not in beyond] or own
    if method.complete:
        own = [cell for cell in own if cell.samples == cell.length] or own
    for cell in own:
        with about(cell.source.experiment):
            call.check_shape(method, len(cell.shape), cell.channels, study.folders["method"])
        method.check_size(cell.shape, cell.samples, cell.length, cell.channels)
        if "order" in method.needs and not cell.has_order:
            if "order" in entry.within(cell.source.experiment).told:
                continue
            raise ValueError(
                f"{method} must be told the order, which scenario '{cell.source.scenario}' does not give: "
                "return `omegas` or `order` with the problem"
            )
    return own
