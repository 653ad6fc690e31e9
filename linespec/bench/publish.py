"""Add a study's finished rows to paper_figures/data, as a new part."""

from pathlib import Path

import pandas as pd

from linespec.bench import plan, store, stored
from linespec.bench.runner import earlier_rows, keyed
from linespec.bench.study import Study


def publish(study: Study, output: Path, *, replace: bool = False) -> int:
    """Store what is finished in `output` and not yet stored, and return the number of rows added.

    Only whole passes over an experiment's points are stored, so every point has as many trials.
    Stored rows that other code made are never mixed with fresh ones: `replace` drops them.
    """
    stored.require_checkout()
    if "stored" not in study.config:
        raise ValueError(f"study '{study.name}' has no key `stored`, so it keeps no rows in paper_figures")
    fresh, machines = _finished(study, output)
    kept = store.read(stored.parts(study))
    versions = kept.merge(fresh[["method", "fingerprint"]].drop_duplicates(), on="method")
    stale = sorted(set(versions.loc[versions["fingerprint_x"] != versions["fingerprint_y"], "method"]))
    if stale and not replace:
        raise ValueError(f"other code made the stored rows of {', '.join(stale)}: --replace drops them")

    current = kept.loc[~kept["method"].isin(stale), store.KEY]
    new = fresh.merge(current, how="left", indicator=True).query("_merge == 'left_only'")
    parts = stored.parts(study)
    for part in parts:
        _drop(part, stale)
    if len(new):
        number = 1 + max((int(part.stem.rpartition("-")[2]) for part in parts), default=0)
        path = stored.DATA / study.config["stored"] / f"part-{number:03}.parquet"
        store.write(path, new.sort_values(store.KEY), machines)
    return len(new)


def _finished(study: Study, output: Path) -> tuple[pd.DataFrame, list[dict]]:
    rows, machines = [], []
    drawn: dict[tuple, str] = {}  # the methods share their problems, and drawing them takes most of the time
    for label in study.entries:
        contender, trials = plan.contend(study, label)
        places = {(trial.experiment.name, trial.point, trial.number): trial for trial in trials}
        drawn |= {place: trial.problem().instance for place, trial in places.items() if place not in drawn}
        instances = [drawn[place] for place in places]
        known, where = earlier_rows(contender, plan.folder(contender, output), set(instances), False)
        pairs = list(zip(trials, instances, strict=True))
        unfinished = {(t.experiment.name, t.number) for t, instance in pairs if instance not in known}
        rows += [
            keyed(known[i], contender, t) for t, i in pairs if (t.experiment.name, t.number) not in unfinished
        ]
        machines += where
    return store.frame(rows), machines


def _drop(part: Path, methods: list[str]) -> None:
    rows = store.read([part])
    dropped = rows["method"].isin(methods)
    if dropped.all():
        part.unlink()
    elif dropped.any():
        store.write(part, rows[~dropped], store.machines([part]))
