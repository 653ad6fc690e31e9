"""An experiment made ready to run: the first trial of each point drawn, and its code fingerprinted.

A scenario whose problems come from data files may define three more functions, which take its keywords:
`outline` gives a problem with placeholder values and needs no file, `missing` says which file is absent, and
`depends_on` lists the code and data that belong in a point's fingerprint.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any, NamedTuple

from linespec.bench.rows import columns, earlier_releases, equal, fingerprints
from linespec.bench.study.config import about
from linespec.bench.study.study import Folders, Point, Study
from linespec.plugins import discovery
from linespec.plugins.metric import Metric
from linespec.plugins.scenario import Scenario
from linespec.problem import Problem


@dataclass(frozen=True, eq=False)
class Source:
    """What draws and scores the trials of one experiment."""

    experiment: str
    seed: int
    folders: Folders
    scenario: str
    built_in: bool
    fingerprint: str  # of the scenario's code
    accepted: frozenset[str]  # that fingerprint, and the others under which the scenario behaves the same
    metrics: dict[str, tuple[str, str]]  # by column: the name and the fingerprint
    listed: tuple[str, ...]  # the columns that a row cannot do without


@dataclass(frozen=True, eq=False)
class Cell:
    """A point of an experiment, with the sizes of its first trial."""

    source: Source
    point: Point
    trials: int
    fingerprint: str  # of the scenario, and of any file that the point names
    accepted: frozenset[str]  # that fingerprint, and the others under which the point is drawn the same
    first: str  # the instance of trial 0, which names the point in the rows
    shape: tuple[int, ...]
    channels: int
    samples: int
    has_order: bool
    held_out: bool  # it is a measured record, scored on its hidden samples

    @property
    def length(self) -> int:
        """The number of positions in the signal."""
        return math.prod(self.shape)


class Trial(NamedTuple):
    cell: Cell
    number: int

    @property
    def key(self) -> dict[str, Any]:
        """Its columns in a row."""
        source = self.cell.source
        place = {"trial": self.number, "seed": source.seed, "point": self.cell.first}
        return {"experiment": source.experiment, **self.cell.point.key, **place}


def cells(study: Study) -> list[Cell]:
    """The points of all experiments, in the order of their names. A faulty scenario is refused here."""
    marks = {}
    for column, measure in study.measures.items():
        if measure.metric:
            metric = discovery.load_as(Metric, measure.metric, study.folders["metric"])
            marks[column] = measure.metric, fingerprints.of(metric)
    found = []
    for name, experiment in sorted(study.experiments.items()):
        scenario = discovery.load_as(Scenario, experiment.scenario, study.folders["scenario"])
        metrics = {c: mark for c, mark in marks.items() if c in experiment.listed or c in columns.RESERVED}
        listed = tuple(column for column in experiment.listed if column in metrics)
        code = fingerprints.of(scenario, folders=study.folders["scenario"])
        accepted = equal.marks("scenario", experiment.scenario, code)
        if not scenario.built_in:
            accepted |= earlier_releases.recognised(scenario, {}, study.folders["scenario"])
        source = Source(
            experiment=name,
            seed=study.config["seed"],
            folders=study.folders,
            scenario=experiment.scenario,
            built_in=scenario.built_in,
            fingerprint=code,
            accepted=accepted,
            metrics=metrics,
            listed=listed,
        )
        found += [_cell(scenario, source, point, experiment.trials) for point in experiment.points]
    return found


def drawn(scenario: Scenario, source: Source, point: Point, number: int) -> Problem:
    with about(source.experiment):
        try:
            return scenario.draw(source.seed, number, point.arguments)
        except ValueError as error:
            where = "".join(f"{name}={point.key[name]}, " for name in point.arguments)
            raise ValueError(f"{error} (at {where}trial {number})") from error


def missing_data(cells: Iterable[Cell], *, fetch: bool = False) -> dict[str, str]:
    """For each experiment whose data files are absent, the reason. With `fetch`, download them first."""
    found: dict[str, str] = {}
    scenarios: dict[Source, Scenario] = {}
    for cell in cells:
        source = cell.source
        if source not in scenarios:
            scenarios[source] = discovery.load_as(Scenario, source.scenario, source.folders["scenario"])
        missing = getattr(scenarios[source].module, "missing", None)
        if missing and source.experiment not in found:
            reason = missing(fetch=fetch, **scenarios[source].defaults() | cell.point.arguments)
            if reason:
                found[source.experiment] = reason
    return found


def _cell(scenario: Scenario, source: Source, point: Point, trials: int) -> Cell:
    problem = drawn(_outlined(scenario), source, point, 0)
    with about(source.experiment):
        if (
            not scenario.built_in
            and drawn(_outlined(scenario), source, point, 0).instance != problem.instance
        ):
            raise ValueError(f"{scenario} gives another problem each time: take all randomness from `rng`")

    files = point.arguments
    if hasattr(scenario.module, "depends_on"):
        files = files | {"depends on": scenario.module.depends_on(**scenario.defaults() | point.arguments)}
    contents = fingerprints.contents(files)
    fingerprint = fingerprints.with_contents(source.fingerprint, contents)
    accepted = source.accepted
    if contents:
        accepted = frozenset(fingerprints.with_contents(code, contents) for code in accepted)
        accepted |= equal.marks("scenario", source.scenario, fingerprint)
    sizes = problem.shape, problem.channels, len(problem.indices), bool(problem.order), problem.held_out
    return Cell(source, point, trials, fingerprint, accepted, problem.instance, *sizes)


def _outlined(scenario: Scenario) -> Scenario:
    """The scenario with its `outline`, if it has one, in place of `draw`."""
    if not hasattr(scenario.module, "outline"):
        return scenario
    module = ModuleType(scenario.module.__name__)
    vars(module).update(vars(scenario.module), draw=scenario.module.outline)
    return replace(scenario, module=module)
