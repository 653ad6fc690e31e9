"""The summary, with one line for each method and point; and the lists of the trials that went wrong."""

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy

from linespec.bench.analysis import counting, stats
from linespec.bench.rows.columns import KEY, POINT
from linespec.bench.study.study import Study

LINE = ["experiment", "method", "told", "cell"]
MEANS = ["missed_lines", "false_lines", "order_right", "lines_right", "resolved", "converged"]


def summary(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` are those of `counting.counted`.

    A statistic is taken over the trials that have a value. The columns that end in `_trials` count them.
    """
    squares = {
        "mse": rows["rel_error"] ** 2,
        "mse_bound": 10 ** (-rows["crb_db"].astype(float) / 10),
        "frequency_mse": rows["frequency_rmse"].astype(float) ** 2,
        "frequency_bound": rows["crb_frequency_rmse"].astype(float) ** 2,
    }
    badness = (-rows["rsnr_db"]).fillna(-np.inf).mask(rows["failed"], np.inf)
    groups = rows.assign(**squares, badness=badness).groupby(LINE, sort=False)
    means = groups[["crb_db", *squares]].mean()

    table = groups.agg(
        trials=("trial", "size"),
        failures=("failed", "sum"),
        success_rate=("success", "mean"),
        rel_error_median=("rel_error", "median"),
        rsnr_median=("rsnr_db", "median"),
    )
    table[["rsnr_mean", "rsnr_low", "rsnr_high"]] = _mean(groups["rsnr_db"])
    table = table.assign(
        crb_db=means["crb_db"],
        mse_db=10 * np.log10(means["mse"].clip(lower=1e-32)),
        mse_bound_db=10 * np.log10(means["mse_bound"]),
        gross_errors=groups["gross"].mean(),
        frequency_error_median=groups["frequency_error"].median(),
        frequency_rmse=np.sqrt(means["frequency_mse"]),
        frequency_rmse_bound=np.sqrt(means["frequency_bound"]),
        **groups[MEANS].mean(),
        seconds_mean=groups["seconds"].mean(),
    )
    for column in study.listed:
        own = groups[column]
        is_share = counting.is_share(study, rows, column)
        parts = [f"{column}_{part}" for part in ("mean", "low", "high")]
        table[parts] = _share(own) if is_share else _mean(own, counting.least_value(column))
        table[f"{column}_median"] = own.median()
        table[f"{column}_trials"] = own.count()
    for column in ("success", "resolved"):
        table[[f"{column}_low", f"{column}_high"]] = _share(groups[column])[:, 1:]
    table = table.assign(
        bounded_trials=groups["crb_db"].count(),
        frequency_trials=groups["frequency_mse"].count(),
        timed_trials=groups["seconds"].count(),
        converged_trials=groups["converged"].count(),
        worst_trial=rows.loc[groups["badness"].idxmax(), "trial"].to_numpy(),
    )

    # A scenario may draw N, K and M anew in each trial. The point then has no value for them.
    keywords = groups[_keywords(study)]
    point = keywords.first().where(keywords.nunique() == 1).astype(dict.fromkeys("NKM", "Int64"))
    return point.join(table).reset_index().drop(columns="cell")


def failures(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each trial whose status is not `ok`."""
    return rows.loc[rows["failed"], [*_key(study), "status", "message"]]


def metric_errors(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each trial and each metric that raised an exception on it."""
    table = rows.loc[rows["metric_errors"].fillna("") != "", [*_key(study), "metric_errors"]]
    table = table.assign(message=table.pop("metric_errors").astype(str).str.split("\n")).explode("message")
    parts = [str(line).partition(": ") for line in table["message"]]
    return table.assign(metric=[part[0] for part in parts], message=[part[2] for part in parts])


def _keywords(study: Study) -> list[str]:
    options = (name for entry in study.entries.values() for name in entry.swept)
    return list(dict.fromkeys([*POINT, *study.swept, *options]))


def _key(study: Study) -> list[str]:
    return list(dict.fromkeys([*KEY[:-1], *study.swept, "trial"]))


def _mean(values: SeriesGroupBy, least: float = -np.inf) -> np.ndarray:
    """Each group's mean and the ends of Student's interval, (groups, 3)."""
    mean, margin = values.mean(), stats.t_quantile(values.count() - 1) * values.sem()
    return np.column_stack([mean, np.maximum(mean - margin, least), mean + margin]).astype(float)


def _share(values: SeriesGroupBy) -> np.ndarray:
    """Each group's mean and the ends of Wilson's interval, (groups, 3), for values between 0 and 1."""
    mean, count = values.mean().astype(float), values.count().replace(0, np.nan)
    variance = np.fmax(values.sem().astype(float) ** 2, count**-2.0)
    return np.column_stack([mean, *stats.share_ends(mean, variance, count, count - 1)])
