"""Choose methods' options on trials that no study reports: `linespec tune`.

Every method gets the same number of settings: its own, and then points of a scrambled Halton sequence over
its `SEARCH` space. The settings become the methods of an ordinary study on the tuning seed, so a search
resumes and runs on a cluster like any other. The best settings go into a study that runs as it is.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from linespec.bench.study import config, contenders, schema, trials
from linespec.bench.study.study import TUNED, Entry, Study
from linespec.bench.study.trials import Cell
from linespec.plugins import discovery
from linespec.plugins.method import Interval
from linespec.plugins.scenario import Scenario

MAX_BUDGET = 256
RECOVERED_DB = 60.0  # the RSNR of a success. Without noise, more than this earns nothing.
TOLD_SNR_DB = Interval(0, 70, log=False, whole=False)
TOLD = "told "  # starts the name of an axis that is prior information, and no option
EVERY_EXPERIMENT = ""
NOT_TUNED_KEYS = ("stored", "baseline", "claims", "beside", "variants", "figures")

Space = dict[str, Interval | list[Any]]


@dataclass(frozen=True)
class Search:
    """The settings that are tried for one method.

    `settings` holds, for each experiment, `budget` dicts of `options` and `told`. Where one setting must
    serve the whole study, its only key is `EVERY_EXPERIMENT`.
    """

    entry: Entry
    experiments: list[str]
    described: dict[str, str]  # the range of each axis, in words
    settings: dict[str, list[dict[str, Any]]]

    def label(self, number: int) -> str:
        return f"{self.entry.label} #{number}"

    def item(self, label: str, numbers: dict[str, int]) -> dict[str, Any]:
        """The method as a study lists it, with the setting of this number in each experiment."""
        chosen = {name: self.settings[name][number] for name, number in numbers.items()}
        experiments = self.experiments if EVERY_EXPERIMENT in chosen else list(chosen)
        item = {"name": self.entry.name, "label": label, "experiments": experiments}

        # What all experiments share is written once, since a study's size is limited.
        first = next(iter(chosen.values()))
        shared = {key: first[key] for key in first if all(s.get(key) == first[key] for s in chosen.values())}
        own = {name: {key: s[key] for key in s if key not in shared} for name, s in chosen.items()}
        return item | shared | ({"by_experiment": own} if any(own.values()) else {})


@dataclass(frozen=True)
class Tuning:
    study: Study
    keys: dict[str, Any]  # of the study, with nothing left that is relative to its file
    searches: list[Search]
    budget: int
    seed: int
    trials: int

    def search_study(self) -> dict[str, Any]:
        """The study that tries every setting."""
        keys = {key: value for key, value in copy.deepcopy(self.keys).items() if key not in NOT_TUNED_KEYS}
        for name, spec in keys["experiments"].items():
            spec["trials"] = self.trials
            if "slices" in self.study.experiments[name].points[0].key:
                spec["slices"] = "tuning"
        methods = [
            search.item(search.label(number), dict.fromkeys(search.settings, number))
            for search in self.searches
            for number in range(self.budget)
        ]
        for item in methods:
            if item["experiments"] == list(keys["experiments"]):
                del item["experiments"]
        return keys | {"seed": self.seed, "trials": self.trials, "methods": methods}

    def results(self, rows: pd.DataFrame) -> Iterator[tuple[Search, pd.DataFrame]]:
        """Each search, with the score of each setting (columns) in each experiment or in all (rows)."""
        means = rows.assign(score=scores(rows)).groupby(["experiment", "method"])["score"].mean().unstack()
        for search in self.searches:
            own = means.reindex(columns=[search.label(number) for number in range(self.budget)]).dropna()
            own.columns = range(self.budget)
            if own.empty:
                raise ValueError(f"no tuning trial of {search.entry.label} could be run")
            yield (
                search,
                own.mean().to_frame(EVERY_EXPERIMENT).T if EVERY_EXPERIMENT in search.settings else own,
            )

    def tuned_study(self, rows: pd.DataFrame) -> dict[str, Any]:
        """The study with each method at its best setting. A tie goes to the method's own setting."""
        methods = []
        for search, table in self.results(rows):
            entry = search.entry
            item = search.item(entry.label + TUNED, table.idxmax(axis="columns").to_dict())
            if item["experiments"] == list(self.keys["experiments"]):
                del item["experiments"]
            how = {"of": entry.label, "budget": self.budget, "seed": self.seed, "trials": self.trials}
            item |= {
                "display": f"{entry.display}, best settings",
                "tuning": how | {"space": search.described},
            }
            methods.append(item | ({"trials": entry.trials} if entry.trials else {}))

        keys = {key: value for key, value in self.keys.items() if key not in ("claims", "beside", "variants")}
        if "stored" not in keys:  # there are no stored rivals, so the study's own methods run beside these
            methods += [_as_item(self.study, entry) for entry in self.study.entries.values()]
            keys.pop("figures", None)
            if keys.get("baseline") not in self.study.entries:
                keys.pop("baseline", None)
        elif "methods" in keys.get("figures", {}):
            shown = [*(item["label"] for item in methods), *keys["figures"]["methods"]]
            keys["figures"] = keys["figures"] | {"methods": shown}
        return keys | {"methods": methods}


def prepare(
    name: str, methods: str | None, *, budget: int, seed: int, trial_count: int, per_experiment: bool
) -> Tuning:
    """Check the request, and lay out each method's settings. By default every tunable method is tuned."""
    study = config.load(name, methods)
    if not 2 <= budget <= MAX_BUDGET:
        raise ValueError(f"the budget must be from 2 to {MAX_BUDGET} settings, not {budget}")
    reported = {
        study.config["seed"],
        *(schema.merged(own).config["seed"] for own in config.owners().values()),
    }
    if seed in reported:
        raise ValueError(f"a study reports its results on seed {seed}: tune on another, with --seed")

    agreements = study.of_kind("agreement")
    cells = [cell for cell in trials.cells(study) if cell.source.experiment not in agreements]
    searches = []
    for entry in study.entries.values():
        search = None if entry.tuning else _search(study, entry, cells, budget, seed, per_experiment)
        if search:
            searches.append(search)
        elif methods:
            raise ValueError(f"'{entry.label}' has nothing to tune: declare SEARCH in the method's file")
    if not searches:
        raise ValueError(f"no method of study '{study.name}' declares SEARCH")
    used = {name for search in searches for name in search.experiments}
    keys = _portable_keys(study, used, schema.merged(name).folder)
    return Tuning(study, keys, searches, budget, seed, trial_count)


def scores(rows: pd.DataFrame) -> pd.Series:
    """What the search maximises: the RSNR in dB. A failed trial scores 0 dB, as an estimate of zero does."""
    rsnr = rows["rsnr_db"].fillna(0)
    return rsnr.where(rows["snr_db"] != np.inf, rsnr.clip(0, RECOVERED_DB))


def _search(
    study: Study, entry: Entry, cells: list[Cell], budget: int, seed: int, per_experiment: bool
) -> Search | None:
    if not any(entry.label in study.experiments[cell.source.experiment].labels for cell in cells):
        return None
    method = contenders.load(study, entry, imported=True)
    own = contenders.cells_of(study, entry.label, method, cells)
    running = {cell.source.experiment for cell in own}
    spaces = {}
    for name in (name for name in study.experiments if name in running):
        of_experiment = [cell for cell in own if cell.source.experiment == name]
        spaces[name] = method.search | _told_space(method.needs, of_experiment)
    axes = {axis: given for space in spaces.values() for axis, given in space.items()}
    if not axes:
        return None

    described = {axis: _in_words(axis, given) for axis, given in axes.items()}
    if per_experiment or axes.keys() != method.search.keys():  # prior information belongs to one data set
        settings = {
            name: _settings(entry.within(name), space, budget, seed) for name, space in spaces.items()
        }
    else:
        settings = {EVERY_EXPERIMENT: _settings(entry, axes, budget, seed)}
    return Search(entry, list(spaces), described, settings)


def _told_space(needs: tuple[str, ...], cells: list[Cell]) -> Space:
    """A measured record has no true order or noise level, so what a method is told is searched too."""
    space: Space = {}
    if cells[0].held_out and "order" in needs:
        space[f"{TOLD}order"] = Interval(1, max(2, min(cell.samples for cell in cells) // 2), True, True)
    if cells[0].held_out and "noise_variance" in needs:
        space[f"{TOLD}snr_db"] = TOLD_SNR_DB
    return space


def _settings(entry: Entry, space: Space, budget: int, seed: int) -> list[dict[str, Any]]:
    """The entry's own setting, and then `budget - 1` that vary all axes together."""
    points = qmc.Halton(max(len(space), 1), seed=seed).random(budget - 1)
    settings = []
    for point in [(), *points]:
        options, told = dict(entry.options), dict(entry.told)
        for (axis, given), share in zip(space.items(), point, strict=False):
            target = told if axis.startswith(TOLD) else options
            target[axis.removeprefix(TOLD)] = _value_at(given, float(share))
        settings.append({"options": options} | ({"told": told} if told else {}))
    return settings


def _value_at(axis: Interval | list[Any], share: float) -> Any:
    """The value that lies this share of the way along the axis, to three significant digits."""
    if isinstance(axis, list):
        return axis[int(share * len(axis))]
    low, high = axis.low, axis.high + axis.whole  # an integer stands for the stretch up to the next one
    value = low * (high / low) ** share if axis.log else low + (high - low) * share
    value = math.floor(value) if axis.whole else float(f"{value:.3g}")
    return min(max(value, axis.low), axis.high)


def _in_words(axis: str, given: Interval | list[Any]) -> str:
    if isinstance(given, list):
        return ", ".join(map(str, given))
    high = "half the number of samples" if axis == f"{TOLD}order" else f"{given.high:g}"
    return f"{given.low:g} to {high}{', logarithmic' if given.log else ''}"


def _portable_keys(study: Study, experiments: set[str], folder: Path) -> dict[str, Any]:
    """The study's keys with only these experiments, no lists of methods, and full paths to data files."""
    keys = copy.deepcopy(study.config)
    keys["experiments"] = {name: spec for name, spec in keys["experiments"].items() if name in experiments}
    keys.pop("metrics", None)  # each experiment has its own list by now
    for name, spec in keys["experiments"].items():
        del spec["methods"]
        if not spec["metrics"]:
            del spec["metrics"]
        scenario = discovery.load_as(Scenario, study.experiments[name].scenario, study.folders["scenario"])
        for keyword in spec.keys() & scenario.keywords.keys():
            spec[keyword] = _with_full_paths(spec[keyword], folder)
    return keys


def _with_full_paths(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_with_full_paths(item, folder) for item in value]
    is_file = isinstance(value, str) and "." in value and (folder / value).is_file()
    return str((folder / value).resolve()) if is_file else value


def _as_item(study: Study, entry: Entry) -> dict[str, Any]:
    entry = replace(entry, trials={name: n for name, n in entry.trials.items() if name in study.experiments})
    item = entry.as_item()
    running = [name for name, experiment in study.experiments.items() if entry.label in experiment.labels]
    return item if len(running) == len(study.experiments) else item | {"experiments": running}
