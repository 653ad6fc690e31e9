"""A study: which methods run on which trials. `config.py` builds one from YAML."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

Folders = dict[str, tuple[Path, ...]]  # where else to look for each kind of plug-in

TUNED = "-tuned"  # ends the label that `linespec tune` gives a method at its best settings


@dataclass(frozen=True)
class Entry:
    """A method as a study lists it. Its label names it in the tables."""

    label: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)
    apart: bool = False  # drawn apart from the paper's figures
    trials: dict[str, int] = field(default_factory=dict)  # by experiment, if fewer than the study's
    display: str = ""  # its name in figures
    origin: str = ""  # "published", "tuned" or "own", if the method says
    family: str = ""  # the label before a sweep made several entries of it
    swept: dict[str, Any] = field(default_factory=dict)  # the columns of that sweep, with this entry's values
    guest: bool = False  # it joined every experiment through `methods=`, and the study does not list it
    told: dict[str, float] = field(default_factory=dict)  # changes to its prior information: see `keys.Told`
    by_experiment: dict[str, dict[str, Any]] = field(default_factory=dict)  # other `options` and `told`
    tuning: dict[str, Any] = field(default_factory=dict)  # how its options were chosen: see `keys.Tuning`

    def within(self, experiment: str) -> "Entry":
        """The entry with the options and the prior information that it has in this experiment."""
        setting = self.by_experiment.get(experiment, {})
        options = self.options | setting.get("options", {})
        return replace(self, options=options, told=setting.get("told", self.told), by_experiment={})

    def as_item(self) -> dict[str, Any]:
        """The entry as an item of a study's `methods`."""
        item = {"name": self.name, "label": self.label, "display": self.display}
        optional = ("options", "told", "by_experiment", "trials", "tuning")
        return item | {key: getattr(self, key) for key in optional if getattr(self, key)}

    def key(self, experiment: str) -> str:
        """Names its contender in a plan: the label, unless the experiment has options of its own."""
        return f"{self.label} in {experiment}" if experiment in self.by_experiment else self.label


@dataclass(frozen=True)
class Measure:
    """A column that can be summarised and drawn: a metric's, or one that every row records."""

    metric: str | None  # its name or file
    display: str
    better: str = ""  # "higher" or "lower", if the metric says


class Point(NamedTuple):
    """One setting of all of a scenario's keywords."""

    key: dict[str, Any]  # as columns of a row, defaults included
    arguments: dict[str, Any]  # as the scenario is given them


@dataclass(frozen=True)
class Experiment:
    name: str
    scenario: str
    kind: str  # one of `experiments.KINDS`, which have tables and figures of their own, or nothing
    points: tuple[Point, ...]
    swept: tuple[str, ...]  # the keywords with several values
    fixed: dict[str, Any]  # the other keywords that the study gives
    trials: int
    labels: tuple[str, ...]
    listed: tuple[str, ...]  # the columns of the measures that the study asks for


@dataclass(frozen=True)
class Limits:
    """What one trial may take."""

    timeout: float = 300  # seconds on the clock
    memory_mb: float = 4000


@dataclass(frozen=True)
class Study:
    name: str
    entries: dict[str, Entry]  # by label
    left_out: dict[str, Entry]  # those of the study's own that `methods=` did not choose
    experiments: dict[str, Experiment]
    measures: dict[str, Measure]  # by column
    folders: Folders
    limits: Limits
    config: dict[str, Any]  # the YAML, with `extends` and the overrides resolved

    def trials(self, experiment: str, label: str) -> int:
        """The number of trials that this method runs at each point of the experiment."""
        most = self.experiments[experiment].trials
        return min(most, self.entries[label].trials.get(experiment, most))

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, experiment in self.experiments.items() if experiment.kind == kind]

    @property
    def keywords(self) -> list[str]:
        """The columns that its scenarios' keywords and its swept options give the rows."""
        keys = [e.points[0].key for e in self.experiments.values()] + [e.swept for e in self.entries.values()]
        return list(dict.fromkeys(name for key in keys for name in key))

    @property
    def swept(self) -> list[str]:
        return list(dict.fromkeys(name for e in self.experiments.values() for name in e.swept))

    @property
    def listed(self) -> list[str]:
        return list(dict.fromkeys(name for e in self.experiments.values() for name in e.listed))
