"""Summaries of the trial rows: one line per method and point, the failures, and the solvers' agreement."""

import numpy as np
import pandas as pd
import scipy

from linespec.bench.store import KEY, POINT
from linespec.bench.study import Study

LINE_TOLERANCE = 1e-3  # radians


def counted(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows as statistics count them: a failed trial is an estimate of zero, with no lines."""
    failed = rows["status"] != "ok"
    frequency_error = rows["frequency_error"].mask(failed & rows["hidden"].isna(), np.pi)
    return rows.assign(
        failed=failed,
        rel_error=rows["rel_error"].mask(failed, 1),
        rsnr_db=rows["rsnr_db"].mask(failed, 0),
        frequency_error=frequency_error,
        order_right=(rows["order"] == rows["K"]).astype(float).where(rows["hidden"].isna()),
        lines_right=rows["success"] & (rows["order"] == rows["K"]) & (frequency_error < LINE_TOLERANCE),
        resolved=(frequency_error < np.pi * rows["separation"] / rows["N"])
        .astype(float)
        .where(rows["separation"].notna()),
    )


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    groups = counted(rows).groupby(["experiment", "method", "told", *POINT], dropna=False, sort=False)
    table = groups.agg(
        trials=("trial", "size"),
        failures=("failed", "sum"),
        success_rate=("success", "mean"),
        rel_error_median=("rel_error", "median"),
        rsnr_median=("rsnr_db", "median"),
        rsnr_mean=("rsnr_db", "mean"),
        rsnr_low=("rsnr_db", "sem"),
        rsnr_high=("rsnr_db", "sem"),
        crb_db=("crb_db", "mean"),
        frequency_error_median=("frequency_error", "median"),
        order_right=("order_right", "mean"),
        lines_right=("lines_right", "mean"),
        resolved=("resolved", "mean"),
        converged=("converged", "mean"),
        seconds_mean=("seconds", "mean"),
    ).reset_index()
    t = scipy.stats.t.ppf(0.975, table["trials"] - 1)
    table["rsnr_low"] = table["rsnr_mean"] - t * table["rsnr_low"]
    table["rsnr_high"] = table["rsnr_mean"] + t * table["rsnr_high"]
    return table


def failures(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["status"] != "ok", [*KEY, "status", "message"]]


def solver_agreement(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Each trial of an `agreement` experiment, with what its method and its reference made of it."""
    key = ["experiment", "N", "K", "M", "snr_db", "trial", "instance"]
    columns = [*key, "method", "objective", "rel_error", "success", "converged", "seconds"]
    tables = []
    for name in study.of_kind("agreement"):
        own = rows.loc[rows["experiment"] == name, columns]
        first, second = (own[own["method"] == label] for label in study.experiments[name].labels)
        tables.append(first.merge(second, on=key, suffixes=("", "_reference")))
    table = pd.concat(tables)
    return table.assign(objective_difference=(table["objective"] / table["objective_reference"] - 1).abs())
