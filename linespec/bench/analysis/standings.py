"""Methods by scenarios: how far each method's RSNR is behind the best one's, and what tuning gains."""

from typing import Any

import pandas as pd

from linespec.bench.analysis import stats

RECOVERED_DB = (
    60  # the paper's criterion of success. Without noise, a higher RSNR only shows a stopping rule.
)
ENOUGH_TRIALS = 10  # a method with fewer than this, and than the others, is best only by a significant margin
COLUMNS = "experiment method told rsnr best behind_db behind_low behind_high tied failures trials best_trials"
GAINS = """experiment method rsnr_default rsnr_tuned gain_db gain_low gain_high behind_default_db
behind_tuned_db trials"""


def standings(experiments: list[str], rows: pd.DataFrame) -> pd.DataFrame:
    """A line for each method and experiment, paired by trial. The methods mostly near the best come first.

    An experiment that only one method ran has no lines: there is nothing to be best of.
    """
    rows = _capped(rows)
    lines = [line for name in experiments for line in _of_experiment(rows[rows["experiment"] == name], name)]
    table = pd.DataFrame(lines, columns=COLUMNS.split())

    behind = table.groupby("method")["behind_db"]
    order = table.assign(median=behind.transform("median"), mean=behind.transform("mean"))
    return table.loc[order.sort_values(["median", "mean", "method"]).index].reset_index(drop=True)


def with_tuned(rows: pd.DataFrame, tuned: dict[str, str]) -> pd.DataFrame:
    """The rows, without a method's defaults in the experiments for which it has been tuned.

    `tuned` gives the label of the default entry for each tuned label.
    """
    ran = rows.loc[rows["method"].isin(tuned), ["experiment", "method"]].drop_duplicates()
    replaced = [(experiment, tuned[label]) for experiment, label in ran.itertuples(index=False)]
    return rows[~pd.MultiIndex.from_frame(rows[["experiment", "method"]]).isin(replaced)]


def tuning(
    rows: pd.DataFrame, tuned: dict[str, str], at_defaults: pd.DataFrame, when_tuned: pd.DataFrame
) -> pd.DataFrame:
    """What each rival gains by tuning in each experiment, beside its lines in the two standings."""
    before, after = (t.set_index(["experiment", "method"])["behind_db"] for t in (at_defaults, when_tuned))
    lines = []
    for name, own in _capped(rows).groupby("experiment", sort=False):
        for label, default in tuned.items():
            both = stats.paired(own, "rsnr_db", [default, label])
            if len(both):
                gain = stats.sweep_mean(both[label] - both[default])
                behind = before.get((name, default)), after.get((name, label))
                lines.append([name, default, *both.mean(), *gain, *behind, len(both)])
    return pd.DataFrame(lines, columns=GAINS.split())


def _capped(rows: pd.DataFrame) -> pd.DataFrame:
    """With the RSNR capped where no bound applies, and without the trials of pure noise, which have none."""
    capped = rows["rsnr_db"].clip(upper=RECOVERED_DB)
    rows = rows.assign(rsnr_db=capped.where(rows["crb_db"].isna(), rows["rsnr_db"]))
    return rows[rows["rel_error"].notna()]


def _of_experiment(rows: pd.DataFrame, name: str) -> list[dict[str, Any]]:
    methods = rows.groupby("method", sort=False).agg(
        told=("told", "first"),
        rsnr=("rsnr_db", "mean"),
        points=("cell", "nunique"),
        numbers=("trial", "nunique"),
        failures=("failed", "sum"),
        trials=("trial", "size"),
    )
    if len(methods) < 2:
        return []
    wide = rows.pivot(index=["cell", "trial"], columns="method", values="rsnr_db")
    best = _best(methods, wide)

    lines = []
    for label, own in methods.to_dict("index").items():
        differences = (wide[best] - wide[label]).dropna()
        behind = stats.sweep_mean(differences)
        tied = bool(behind.estimate <= 0 or behind.low <= 0)
        line = {"experiment": name, "method": label, "best": best, "tied": tied, **own}
        lines.append(line | behind.columns("behind_db", "behind") | {"best_trials": len(differences)})
    return lines


def _best(methods: pd.DataFrame, wide: pd.DataFrame) -> str:
    """The method with the highest RSNR, of those that ran the most points.

    Trials differ more than methods do, so means over different trials are never compared. Each method is
    paired with the best of those that have the most trials.
    """
    methods = methods[methods["points"] == methods["points"].max()]
    reference = methods.loc[methods["trials"] == methods["trials"].max(), "rsnr"].idxmax()
    leads = {reference: 0.0}
    for label, numbers in methods["numbers"].items():
        lead = stats.sweep_mean((wide[label] - wide[reference]).dropna())
        if numbers >= ENOUGH_TRIALS or lead.low > 0:
            leads[label] = lead.estimate
    return max(leads, key=leads.__getitem__)
