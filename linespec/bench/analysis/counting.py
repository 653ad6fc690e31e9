"""Prepare the rows for statistics: number the points, score the failed trials, and add derived columns."""

import numpy as np
import pandas as pd

from linespec.bench.report import contents
from linespec.bench.rows.columns import TYPES
from linespec.bench.study.study import Experiment, Study
from linespec.plugins import discovery
from linespec.plugins.scenario import SEEDING, Scenario

LINE_TOLERANCE = 1e-3  # radians
GROSS_DB = 10  # an efficient estimator almost never has an error this far above the Cramér-Rao bound
UNUSED = ["point", "scenario", "scenario_fingerprint", "metric_fingerprints"]
SHARES = ("success", "converged", "resolved", "missed_lines")  # of the columns that every row has
SIGNED = ("rsnr_db", "crb_db", "objective")  # the others of those columns are never negative


def counted(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with a failed trial scored as an estimate of zero that has no lines.

    The new column `cell` numbers the points. Rows of one `random_stream` and trial number may share their
    random numbers; all others are independent.
    """
    rows = rows.drop(columns=UNUSED, errors="ignore")
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, *(TYPES.keys() - UNUSED), *study.listed])))
    failed = rows["status"] != "ok"
    has_lines = rows["hidden"].isna() & rows["K"].notna() & ~rows["experiment"].isin(contents.measured(study))
    rsnr = rows["rsnr_db"].mask(failed, 0)
    frequency_error = rows["frequency_error"].mask(failed & has_lines, np.pi)
    order_right = rows["order"] == rows["K"]

    # Format 1 did not record the strongest lines, so there a pair is resolved only at the right order.
    within_half_the_separation = frequency_error < np.pi * rows["separation"] / rows["N"]
    resolved = rows["resolved"].fillna(1.0 * (order_right & within_half_the_separation))
    resolved_elsewhere = rows["resolved"] if "resolved" in study.listed else np.nan

    # A failure in noise is a gross error even if it has no bound, or if the bound is under GROSS_DB.
    gap = rows["crb_db"] - rsnr
    in_noise = rows["crb_db"].notna() | (rows["snr_db"] < np.inf)
    gross = (gap > GROSS_DB).astype(float).where(gap.notna()).mask(failed & in_noise, 1)

    # A failure has `converged=False`, which says nothing about a method that never reports convergence.
    converged = rows["converged"].astype(float)
    reports_convergence = (converged.notna() & ~failed).groupby(rows["method"]).transform("any")

    swept = {name: experiment.swept for name, experiment in study.experiments.items()}
    seeding = {name: _seeding(study, experiment) for name, experiment in study.experiments.items()}
    return rows.assign(
        cell=_numbered(rows, swept),
        random_stream=_numbered(rows, seeding),
        failed=failed,
        rel_error=rows["rel_error"].mask(failed, 1),
        rsnr_db=rsnr,
        converged=converged.where(reports_convergence),
        frequency_error=frequency_error,
        order_right=order_right.astype(float).where(has_lines),
        lines_right=rows["success"] & order_right & (frequency_error < LINE_TOLERANCE),
        resolved=resolved.where(rows["separation"].notna(), resolved_elsewhere),
        crb_gap_db=gap,
        gross=gross,
    )


def without_impossible_options(study: Study, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Leave out the lengths N at which a method refuses the study's options, such as L = 100 at N = 63.

    Such trials are a fault of the study, not failures to recover. Returns the other rows, and notes.
    """
    with_options = [label for label, entry in study.entries.items() if entry.options]
    with_length = [name for name, e in study.experiments.items() if "N" in (*e.swept, *e.fixed)]
    candidates = rows[rows["method"].isin(with_options) & rows["experiment"].isin(with_length)]
    notes = []
    for label, own in candidates.groupby("method", sort=False):
        refused = (own["status"] == "error") & own["message"].str.startswith("ValueError")
        impossible = own[refused.groupby(own["N"]).transform("all")]
        if len(impossible) and (own["status"] == "ok").any():
            lengths = ", ".join(f"{N:g}" for N in sorted(impossible["N"].unique()))
            notes.append(
                f"{label} refuses its options at N = {lengths}, so those {len(impossible):,} trials are left "
                f"out of its scores. {impossible['message'].iloc[0]}"
            )
            rows = rows.drop(impossible.index)
    return rows, notes


def is_share(study: Study, rows: pd.DataFrame, column: str) -> bool:
    """Whether a metric is a yes or a no, or a share, so that its interval must lie between 0 and 1."""
    if column in TYPES:
        return column in SHARES
    values = rows[column].dropna().astype(float)
    called_a_share = study.measures[column].display.lower().startswith("share")
    return bool(values.isin([0, 1]).all() or (called_a_share and values.between(0, 1).all()))


def least_value(column: str) -> float:
    """Where the interval of a metric's mean is cut off below."""
    return 0 if column in TYPES and column not in SIGNED else -np.inf


def _seeding(study: Study, experiment: Experiment) -> tuple[str, ...]:
    """The swept keywords that give a point random numbers of its own."""
    keywords = tuple(name for name in experiment.swept if name in SEEDING)
    if experiment.kind or not keywords:
        return keywords
    scenario = discovery.load_as(Scenario, experiment.scenario, study.folders["scenario"])
    return () if hasattr(scenario.module, "stream") else keywords


def _numbered(rows: pd.DataFrame, keywords: dict[str, tuple[str, ...]]) -> pd.Series:
    """Number the distinct settings of each experiment's keywords, ordered by name and then by value."""
    numbers = pd.Series(-1, rows.index)
    for name, own in rows[["experiment", *set().union(*keywords.values())]].groupby("experiment"):
        keys = ["experiment", *keywords[name]]
        numbers[own.index] = numbers.max() + 1 + own.groupby(keys, dropna=False).ngroup()
    return numbers
