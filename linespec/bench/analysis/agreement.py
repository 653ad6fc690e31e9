"""Whether two sets of rows have the same outcomes: those of two solvers, or fresh rows and published ones."""

import numpy as np
import pandas as pd

from linespec.bench.analysis import stats
from linespec.bench.rows import files, published
from linespec.bench.study.study import Study

COMPARED = ["method", "instance", "status", "success", "rsnr_db", "fingerprint"]
SAME_RSNR_DB = 1


def same_outcome(both: pd.DataFrame, other: str = "_stored") -> pd.Series:
    """The status is the same, and both succeed or both fail; in noise, the RSNRs are within 1 dB.

    The columns of the second row of each pair end in `other`.
    """
    close = (both["rsnr_db"] - both[f"rsnr_db{other}"]).fillna(0).abs() < SAME_RSNR_DB
    same = (both["success"] == both[f"success{other}"]).where(both["snr_db"] == np.inf, close)
    return same & (both["status"] == both[f"status{other}"])


def with_published(study: Study, rows: pd.DataFrame, accepted: dict[str, frozenset[str]]) -> pd.DataFrame:
    """For each method, how many fresh trials have the outcome of the published ones."""
    kept = files.read(published.all_parts(study), COMPARED, among=rows["instance"].unique().tolist())
    return compared(rows, kept, accepted)


def compared(rows: pd.DataFrame, kept: pd.DataFrame, accepted: dict[str, frozenset[str]]) -> pd.DataFrame:
    """As `with_published`. `accepted` holds the fingerprints under which each method's code is today's."""
    key = ["method", "instance"]
    kept = kept[COMPARED].drop_duplicates(key)
    both = rows.drop_duplicates(key).merge(kept, on=key, suffixes=("", "_stored"))
    fingerprints = zip(both["method"], both["fingerprint_stored"], strict=True)
    same_code = [fingerprint in accepted.get(label, ()) for label, fingerprint in fingerprints]
    both = both.assign(agree=same_outcome(both), same_code=same_code)
    columns = {"compared": ("agree", "size"), "agree": ("agree", "sum"), "same_code": ("same_code", "all")}
    return both.groupby("method", sort=False).agg(**columns).reset_index()


def of_solvers(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Each trial of the `agreement` experiments, with the results of the method and of its reference."""
    key = ["experiment", "N", "K", "M", "snr_db", "trial", "instance"]
    results = ["method", "objective", "rel_error", "success", "converged", "seconds", "rsnr_db", "status"]
    rows = rows[[*key, *results]].astype({"converged": "boolean"})
    tables = []
    for name in study.of_kind("agreement"):
        own = rows[rows["experiment"] == name]
        first, second = (own[own["method"] == label] for label in study.experiments[name].labels)
        tables.append(first.merge(second, on=key, suffixes=("", "_reference")))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        objective_difference=(table["objective"] / table["objective_reference"] - 1).abs(),
        agree=same_outcome(table, "_reference").astype(bool),
    )


def outcomes(trials: pd.DataFrame) -> pd.DataFrame:
    """One line for each experiment of `of_solvers`: how often the two solvers have the same outcome."""
    difference = (trials["rsnr_db"] - trials["rsnr_db_reference"]).abs().where(trials["snr_db"] < np.inf)
    groups = trials.assign(difference=difference).groupby(
        ["experiment", "method", "method_reference"], sort=False
    )
    table = groups.agg(
        trials=("agree", "size"),
        agree=("agree", "sum"),
        share=("agree", "mean"),
        successes=("success", "sum"),
        successes_reference=("success_reference", "sum"),
        rsnr_difference_db=("difference", "median"),
        objective_difference=("objective_difference", "median"),
    )
    low, high = stats.wilson(table["share"], table["trials"])
    return table.assign(share_low=low, share_high=high).reset_index()
