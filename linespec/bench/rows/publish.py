"""Add a study's finished rows to paper_figures/data, as a new part."""

from pathlib import Path

import numpy as np
import pandas as pd

from linespec.bench.rows import columns, files, local, published
from linespec.bench.rows.proof import digests
from linespec.bench.study import config, entrants, plan
from linespec.bench.study.contenders import Contender
from linespec.bench.study.plan import Plan
from linespec.bench.study.study import Entry, Study
from linespec.bench.study.trials import Cell
from linespec.paths import METHODS, STUDIES
from linespec.plugins import discovery


def publish(study: Study, results: Path, *, replace: bool = False) -> int:
    """Store what is finished, in `results` or under another study, and return the number of rows added.

    Only whole passes over an experiment's points are stored, so every point has as many trials. Stored rows
    that other code made are never mixed with fresh ones: `replace` drops them. A method that the stored study
    does not list becomes one of its entrants.
    """
    published.require_checkout()
    if "stored" not in study.config:
        raise ValueError(f"study '{study.name}' has no key `stored`, so it keeps no rows in paper_figures")
    planned = plan.make(study, results)
    joining = _entrants(planned)
    parts, every_part = published.parts(study), published.all_parts(study)
    everything = published.read(every_part)
    kept = everything[everything["part"] < len(parts)]
    kept = kept.assign(place=kept.groupby("part").cumcount())
    in_other_study = everything["part"] >= len(parts)

    added, stale, machines = [], [], []
    trials: dict[Cell, int] = {}
    for key, contender in planned.contenders.items():
        cells = planned.cells[key]
        computed, where = _computed(contender, results)
        # A search may choose a method's defaults, whose rows are already stored under its plain label.
        elsewhere = everything[in_other_study | (everything["method"] != contender.entry.label)]
        finished = published.matching(pd.concat([computed, elsewhere]), contender.accepted, cells)
        wanted = np.array([study.trials(cell.source.experiment, contender.entry.label) for cell in cells])
        finished = finished[finished["trial"] < wanted[finished["cell"].to_numpy(int)]]
        finished = _whole_passes(finished, cells)
        if finished.empty:
            continue
        experiments = {cell.source.experiment for cell in cells}
        own = kept[(kept["method"] == contender.entry.label) & kept["experiment"].isin(experiments)]
        valid = _valid(own, contender, cells)
        stale.append(_without(own, valid, ["part", "place"]))
        new = _without(finished, valid, ["cell", "trial"])
        for number, last in new.groupby("cell")["trial"].max().items():
            trials[cells[number]] = max(trials.get(cells[number], 0), int(last) + 1)
        added.append(published.keyed(new, cells, contender.entry))
        machines += [*where, *files.machines(every_part[n] for n in set(new["part"]) - {-1})]
    if not added:
        return 0
    dropped, new = pd.concat(stale), pd.concat(added).drop(columns="part")
    if len(dropped) and not replace:
        names = ", ".join(sorted(set(dropped["method"])))
        raise ValueError(
            f"other code made the stored rows of {names}, or they lack a metric: "
            "`linespec prove` keeps them if nothing has changed, and --replace drops them"
        )

    digests.record(trials, replace=replace)
    if len(new):
        number = 1 + max((int(part.stem.rpartition("-")[2]) for part in parts), default=0)
        path = published.DATA / study.config["stored"] / f"part-{number:03}.parquet"
        files.write(path, files.from_frame(new.sort_values(columns.KEY)), machines)
    for number, rows in dropped.groupby("part"):
        _drop(parts[number], rows["place"])
    _list_entrants(study, joining)
    return len(new)


def _entrants(planned: Plan) -> list[Entry]:
    """The study's methods that the stored study's own file does not list. One that cannot join is refused."""
    study = planned.study
    owner_name = config.owners().get(study.config["stored"])
    if owner_name is None:
        return [entry for entry in study.entries.values() if entry.guest]

    owner = config.load(owner_name)
    for name, experiment in study.experiments.items():
        theirs = owner.experiments.get(name)
        same_points = theirs and [p.key for p in theirs.points] == [p.key for p in experiment.points]
        if not same_points or study.config["seed"] != owner.config["seed"]:
            raise ValueError(
                f"experiment '{name}' or its seed is not that of the stored study '{owner_name}'"
            )
        if theirs and experiment.trials > theirs.trials:
            raise ValueError(
                f"study '{owner_name}' stores at most {theirs.trials} trials a point of '{name}'"
            )

    listed = owner.entries.keys() - {item["label"] for item in entrants.read(study.config["stored"])}
    joining = []
    for label, entry in study.entries.items():
        if label in listed:
            theirs_set = [getattr(owner.entries[label], key) for key in ("name", "options", "told")]
            if theirs_set != [entry.name, entry.options, entry.told]:
                raise ValueError(
                    f"study '{owner_name}' has another method labelled '{label}': choose a new label"
                )
            continue
        source = discovery.find(entry.name, study.folders["method"])[1]
        if not isinstance(source, Path) or source.parent not in (METHODS, STUDIES / "methods"):
            raise ValueError(f"move method '{entry.name}' to {METHODS}, so that others can replay its rows")
        joining.append(entry)
    return joining


def _list_entrants(study: Study, joining: list[Entry]) -> None:
    rows = files.read(published.parts(study), ["method", "experiment", "trial"])
    for entry in joining:
        last = rows[rows["method"] == entry.label].groupby("experiment")["trial"].max()
        if len(last):
            entrants.add(
                study.config["stored"], entry, {name: int(trial) + 1 for name, trial in last.items()}
            )


def _computed(contender: Contender, results: Path) -> tuple[pd.DataFrame, list[files.Machine]]:
    """The contender's local rows, with -1 as their `part`, and the machines that computed them."""
    tables, machines = [], []
    for path in local.paths(contender, plan.folder(contender, results)):
        table, where = local.read(contender, path)
        tables.append(table)
        machines += where
    return published.with_points(files.joined(tables).to_pandas()).assign(part=-1), machines


def _valid(stored: pd.DataFrame, contender: Contender, cells: list[Cell]) -> pd.DataFrame:
    """The stored rows that today's code would compute. Two experiments may each hold a row of one problem."""
    found = published.matching(stored, contender.accepted, cells, every=True)
    return found[found["experiment"] == [cells[number].source.experiment for number in found["cell"]]]


def _whole_passes(rows: pd.DataFrame, cells: list[Cell]) -> pd.DataFrame:
    """The rows of those trial numbers that are finished at every point of their experiment."""
    experiment_of_cell = pd.Series([cell.source.experiment for cell in cells])
    experiment = rows["cell"].map(experiment_of_cell)
    points_done = rows.groupby([experiment.to_numpy(), "trial"])["cell"].transform("size")
    points_wanted = experiment.map(experiment_of_cell.value_counts())
    return rows[points_done.to_numpy() == points_wanted.to_numpy()]


def _without(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    return rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))]


def _drop(part: Path, places: pd.Series) -> None:
    rows = files.table(part)
    if len(places) == len(rows):
        part.unlink()
    else:
        files.write(part, rows.filter(~np.isin(np.arange(len(rows)), places)), files.machines([part]))
