"""The tables of the measured data sets: by set, by field, and the overall rank.

The score is the SNR on the hidden samples. Slices of one set often come from one recording, so the unit of
the overall intervals is the set. Each table has a block for every `pattern` of hiding, and first one for
"all", which averages them.
"""

import numpy as np
import pandas as pd

from linespec.bench.analysis import stats
from linespec.bench.report.contents import ALL_PATTERNS

COVERAGE = "band_coverage"  # the metric
BY_SET = """pattern field dataset method told rsnr rsnr_low rsnr_high behind_db coverage coverage_trials
trials failures"""
OVERALL = """pattern method told place place_low place_high rsnr rsnr_low rsnr_high behind_db behind_low
behind_high worst_behind_db sets_won sets trials failures note"""


def by_set(rows: pd.DataFrame, *, ranked: bool = True) -> pd.DataFrame:
    """Each method on each set, on the trials that all of that set's methods ran."""
    from linespec.plugins import dataset

    rows = rows.reindex(columns=list(dict.fromkeys([*rows, "dataset", "pattern", COVERAGE])))
    entrants = rows.groupby("cell")["method"].transform("nunique")
    rows = rows[rows.groupby(["cell", "trial"])["method"].transform("size") == entrants]
    patterns = [(ALL_PATTERNS, rows)]
    if rows["pattern"].nunique() > 1:
        patterns += list(rows.groupby("pattern"))
    fields = {name: dataset.describe(name).field for name in rows["dataset"].unique()}

    lines = []
    for pattern, own_rows in patterns:
        for (name, label), own in own_rows.groupby(["dataset", "method"], sort=False):
            line = {"pattern": pattern, "field": fields[name], "dataset": name, "method": label}
            line |= stats.sweep_mean(own.set_index("trial")["rsnr_db"]).columns("rsnr")
            line |= {"coverage": own[COVERAGE].mean(), "coverage_trials": own[COVERAGE].count()}
            line |= {"told": own["told"].iloc[0], "trials": len(own), "failures": own["failed"].sum()}
            lines.append(line)
    table = pd.DataFrame(lines, columns=BY_SET.split())
    return table.assign(behind_db=_behind(table, "dataset", ranked))


def by_field(sets: pd.DataFrame, *, ranked: bool = True) -> pd.DataFrame:
    """The mean of `by_set` over the sets of each field that all methods ran."""
    groups = _common(sets).groupby(["pattern", "field", "method"], sort=False)
    table = groups.agg(
        told=("told", "first"),
        rsnr=("rsnr", "mean"),
        coverage=("coverage", "mean"),
        coverage_trials=("coverage_trials", "sum"),
        sets=("dataset", "size"),
        trials=("trials", "sum"),
        failures=("failures", "sum"),
    ).reset_index()
    return table.assign(behind_db=_behind(table, "field", ranked))


def overall(sets: pd.DataFrame, *, ranked: bool = True) -> pd.DataFrame:
    """The mean of `by_set` over the sets that all methods ran, with the best method first.

    The interval of `place` is a bootstrap over sets, and the others are Student's, over sets.
    """
    lines = []
    for pattern, own in _common(sets).groupby("pattern", sort=False):
        left_out = sorted(set(sets.loc[sets["pattern"] == pattern, "dataset"]) - set(own["dataset"]))
        note = f"Not every method ran {', '.join(left_out)}: left out for all." if left_out else ""
        wide = own.pivot(index="dataset", columns="method", values="rsnr")[own["method"].unique()]
        totals = own.groupby("method").agg(
            told=("told", "first"), trials=("trials", "sum"), failures=("failures", "sum")
        )
        ranks = _ranks(wide) if ranked and wide.shape[1] > 1 else {label: {} for label in wide}
        for label, rank in ranks.items():
            line = {"pattern": pattern, "method": label, "sets": len(wide), "note": note, **totals.loc[label]}
            lines.append(line | stats.mean(wide[label]).columns("rsnr") | rank)
    return pd.DataFrame(lines, columns=OVERALL.split())


def _ranks(wide: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Best first, from the SNRs of sets by methods."""
    wide = wide[wide.mean().sort_values(ascending=False, kind="stable").index]
    places = _place_intervals(wide)
    behind_on_set = wide.rsub(wide.max(axis=1), axis=0)

    ranks = {}
    for number, label in enumerate(wide):
        rank = stats.Interval(number + 1, *places[:, number]).columns("place")
        rank |= stats.mean(wide.iloc[:, 0] - wide[label]).columns("behind_db", "behind")
        rank |= {"worst_behind_db": behind_on_set[label].max(), "sets_won": (behind_on_set[label] == 0).sum()}
        ranks[label] = rank
    return ranks


def _place_intervals(wide: pd.DataFrame) -> np.ndarray:
    """The best and the worst plausible place (2, methods), from resampling the sets."""
    sets, methods = wide.shape
    resampled = pd.DataFrame(stats.bootstrap_weights(sets) @ wide.to_numpy())
    low, high = stats.percentiles(resampled.rank(axis=1, ascending=False, method="min").to_numpy())
    if sets < stats.MIN_BOOTSTRAP_TRIALS:
        # Resamples of a few sets vary too little. Let methods swap unless a paired t-test separates them.
        ahead = np.array([[stats.mean(wide[one] - wide[other]).low > 0 for other in wide] for one in wide])
        low, high = np.minimum(low, 1 + ahead.sum(axis=0)), np.maximum(high, methods - ahead.sum(axis=1))
    return np.array([low, high])


def _common(sets: pd.DataFrame) -> pd.DataFrame:
    """The lines of the sets that every method ran."""
    entrants = sets.groupby(["pattern", "dataset"])["method"].transform("size")
    return sets[entrants == sets.groupby("pattern")["method"].transform("nunique")]


def _behind(table: pd.DataFrame, within: str, ranked: bool) -> pd.Series:
    """Each line's distance from the best of its set or field; blank if it has no rival there."""
    rivals = table.groupby(["pattern", within])["rsnr"]
    return (rivals.transform("max") - table["rsnr"]).where((rivals.transform("size") > 1) & ranked)
