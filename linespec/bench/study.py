"""A study: which methods run on which trials. `config.py` builds one from YAML."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from linespec.bench import records
from linespec.bench.problem import Problem, draw


@dataclass(frozen=True)
class Entry:
    """A method as a study lists it. Its label names it in the tables."""

    label: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)
    apart: bool = False  # drawn apart from the paper's figures


class Point(NamedTuple):
    """One setting of an experiment. `separation` and `hidden` are None where they do not apply."""

    N: int
    K: int
    M: int
    snr_db: float
    separation: float | None = None
    hidden: float | None = None


@dataclass(frozen=True)
class Experiment:
    name: str
    kind: str  # decides its tables and figures
    points: tuple[Point, ...]
    trials: int
    labels: tuple[str, ...]
    recipe: dict[str, Any]  # the keywords of `draw`, or of `records.hide`


@dataclass(frozen=True)
class Trial:
    experiment: Experiment
    point: Point
    number: int
    seed: int

    @property
    def key(self) -> dict[str, Any]:
        """Its columns in a row."""
        where = self.point._asdict()
        return {"experiment": self.experiment.name, **where, "trial": self.number, "seed": self.seed}

    def problem(self) -> Problem:
        N, K, M, snr_db, separation, hidden = self.point
        recipe = self.experiment.recipe
        if hidden is not None:
            return records.hide(self.seed, order=K, visible=M, trial=self.number, **recipe)
        return draw(self.seed, N, K, M, snr_db, self.number, separation=separation, **recipe)


@dataclass(frozen=True)
class Limits:
    """What one trial may take."""

    timeout: float = 300  # seconds on the clock
    memory_mb: float = 4000


@dataclass(frozen=True)
class Study:
    name: str
    entries: dict[str, Entry]  # by label
    experiments: dict[str, Experiment]
    folders: tuple[Path, ...]
    limits: Limits
    config: dict[str, Any]  # the YAML, with `extends` and the overrides resolved

    def trials(self, label: str) -> list[Trial]:
        """This method's trials, by trial number first, so that more trials only lengthen the list."""
        trials = [
            Trial(experiment, point, number, self.config["seed"])
            for _, experiment in sorted(self.experiments.items())
            if label in experiment.labels
            for point in experiment.points
            for number in range(experiment.trials)
        ]
        return sorted(trials, key=lambda trial: trial.number)

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, experiment in self.experiments.items() if experiment.kind == kind]
