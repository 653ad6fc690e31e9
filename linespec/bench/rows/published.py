"""The rows that are kept with the project, in paper_figures/data: one folder of Parquet parts per study."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from linespec.bench.rows import columns, files, reuse
from linespec.bench.study import config, entrants
from linespec.bench.study.study import Entry, Study
from linespec.bench.study.trials import Cell
from linespec.paths import PACKAGE, ROOT

DATA = entrants.DATA
TIMES = "times.json"  # beside the parts: what `linespec publish --times` measured
PLACE = ["experiment", *columns.POINT, "seed"]
MARKS = ["scenario_fingerprint", "metric_fingerprints"]
INDEX = [*PLACE, "method", "trial", "instance", "point", "fingerprint", *MARKS]  # all that `matching` reads


def require_checkout() -> None:
    if ROOT == PACKAGE:
        raise ValueError(
            "paper_figures/ belongs to a git checkout of linespec, and this is an installed copy"
        )


def studies() -> list[Study]:
    """The built-in studies that have published rows."""
    return [study for study in map(config.load, sorted(config.owners().values())) if parts(study)]


def parts(study: Study) -> list[Path]:
    """The Parquet files in the folder that the study's key `stored` names."""
    return sorted((DATA / study.config["stored"]).glob("*.parquet")) if "stored" in study.config else []


def all_parts(study: Study) -> list[Path]:
    """The Parquet files of every study, with this study's first."""
    return list(dict.fromkeys([*parts(study), *sorted(DATA.glob("*/*.parquet"))]))


def read(paths: Iterable[Path], wanted: list[str] | None = None) -> pd.DataFrame:
    """The rows, with `point` filled in for format 1. The column `part` is the file's index in `paths`."""
    paths = list(paths)
    tables = [files.table(path, wanted) for path in paths]
    rows = files.joined(tables).to_pandas()
    part = np.repeat(np.arange(len(paths)), [len(table) for table in tables]).astype(int)
    folders = pd.factorize(np.array([str(path.parent) for path in paths]))[0]
    return with_points(rows, folders[part]).assign(part=part)


def rows_of(study: Study) -> pd.DataFrame:
    """All of a study's published rows, whatever their fingerprints, with their current times."""
    return with_current_times(files.read(parts(study)), parts(study))


def with_current_times(rows: pd.DataFrame, paths: list[Path]) -> pd.DataFrame:
    """Replace the times of older code: by the time of newer code if one was measured, or else by a blank."""
    measured: dict[str, dict[str, float]] = {}  # by the older fingerprint, and then by instance
    for file in sorted({path.with_name(TIMES) for path in paths}):
        for times in json.loads(file.read_text()).values() if file.exists() else ():
            for fingerprint in times["older"]:
                measured.setdefault(fingerprint, {}).update(times["seconds"])
    seconds = rows["seconds"].copy()
    for fingerprint, by_instance in measured.items():
        older = rows["fingerprint"] == fingerprint
        seconds[older] = rows.loc[older, "instance"].map(by_instance).astype(seconds.dtype)
    return rows.assign(seconds=seconds)


def with_points(rows: pd.DataFrame, folder: np.ndarray | int = 0) -> pd.DataFrame:
    """Fill in `point`: the instance of the point's trial 0, which may be in another file of the folder."""
    old = rows[[*PLACE, "trial", "instance"]].assign(folder=folder)[rows["point"].isna()]
    firsts = old["instance"].where(old["trial"] == 0)
    named = firsts.groupby(old.groupby([*PLACE, "folder"], dropna=False).ngroup()).transform("first")
    return rows.assign(point=rows["point"].fillna(named))


def matching(
    rows: pd.DataFrame,
    accepted: frozenset[str],
    cells: list[Cell],
    *,
    as_rival: bool = False,
    every: bool = False,
) -> pd.DataFrame:
    """One valid row for each trial of these cells that has one. The column `cell` is its index in `cells`.

    A row is matched by its `point`, so no problem is drawn. With `every`, trials beyond the study's number
    count too. With `as_rival`, a row may lack metrics that the study lists.
    """
    wanted = pd.DataFrame(
        [
            (n, cell.first, cell.source.seed, cell.source.experiment, cell.trials)
            for n, cell in enumerate(cells)
        ],
        columns=["cell", "point", "seed", "wanted_in", "trials"],
    )
    own = rows[rows["fingerprint"].isin(accepted)].merge(wanted)
    own = own[every | (own["trial"] < own["trials"])]
    kinds = own[["cell", *MARKS]].drop_duplicates()
    current = [
        scenario in cells[n].accepted and reuse.stands(cells[n].source, metrics, as_rival=as_rival)
        for n, scenario, metrics in kinds.itertuples(index=False)
    ]
    own = own.merge(kinds[np.array(current, bool)])
    nearest_first = own.iloc[np.argsort((own["experiment"] != own["wanted_in"]).to_numpy(), kind="stable")]
    return nearest_first.drop_duplicates(["cell", "trial"]).drop(columns=["wanted_in", "trials"])


def keyed(matched: pd.DataFrame, cells: list[Cell], entry: Entry) -> pd.DataFrame:
    """The rows of `matching` under this study's key: they may have been stored under other names."""
    frames = []
    for source in dict.fromkeys(cell.source for cell in cells):
        keys = pd.DataFrame.from_dict(
            {n: c.point.key for n, c in enumerate(cells) if c.source is source}, "index"
        )
        own = matched[matched["cell"].isin([n for n, cell in enumerate(cells) if cell.source is source])]
        given = {name: keys[name].loc[own["cell"]].to_numpy() for name in keys if keys[name].notna().any()}
        kept = own.filter([*columns.TYPES, *source.metrics.keys() - columns.TYPES.keys(), "part"])
        frames.append(kept.assign(experiment=source.experiment, method=entry.label, **given, **entry.swept))
    return pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
