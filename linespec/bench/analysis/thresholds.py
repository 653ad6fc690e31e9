"""The frequency error against its Cramér-Rao bound: each method's threshold SNR, and its gap above it."""

import numpy as np
import pandas as pd

from linespec.bench.analysis import stats

NEAR_DB = 20 * np.log10(2)  # a method is near the bound where its RMSE is within a factor of two
COLUMNS = """experiment method told place threshold_db threshold_low threshold_high gap_db gap_low gap_high
top_gap_db trials failures"""


def thresholds(experiments: list[str], rows: pd.DataFrame, *, ranked: bool = True) -> pd.DataFrame:
    """A line for each experiment and method, ranked by the threshold and then by the gap.

    The gap at a point is the mean squared frequency error over the mean of its bound, in dB. The threshold is
    the lowest SNR from which the gap stays within `NEAR_DB`, or infinity. `gap_db` is the mean gap from there
    up, and `top_gap_db` the gap at the highest SNR. The intervals resample the trial numbers.
    """
    blocks = []
    for name in experiments:
        methods = rows[rows["experiment"] == name].groupby("method", sort=False)
        lines = [{"experiment": name, "method": label, **_of_method(own)} for label, own in methods]
        block = pd.DataFrame(lines, columns=COLUMNS.split())
        if ranked and len(block) > 1:
            block = block.sort_values(["threshold_db", "gap_db", "top_gap_db", "method"], ignore_index=True)
            block["place"] = (block.index + 1).where(block["threshold_db"].notna())
        blocks.append(block)
    return pd.concat(blocks, ignore_index=True)


def _of_method(rows: pd.DataFrame) -> dict[str, object]:
    line = {"told": rows["told"].iloc[0], "failures": rows["failed"].sum()}
    known = rows.dropna(subset=["frequency_rmse", "crb_frequency_rmse"])
    errors, bounds = (
        known.pivot(index="trial", columns="snr_db", values=column).dropna().astype(float) ** 2
        for column in ("frequency_rmse", "crb_frequency_rmse")
    )
    line["trials"] = len(errors)
    if errors.empty:
        return line

    snrs = errors.columns.to_numpy(float)
    gaps = 10 * np.log10(errors.mean() / bounds.mean()).to_numpy()
    (threshold,), (gap,) = _threshold_and_gap(gaps[None], snrs)
    line |= {"threshold_db": threshold, "gap_db": gap, "top_gap_db": gaps[-1]}
    if len(errors) < stats.MIN_BOOTSTRAP_TRIALS:
        return line

    weights = stats.bootstrap_weights(len(errors))
    resampled = 10 * np.log10((weights @ errors.to_numpy()) / (weights @ bounds.to_numpy()))
    line["threshold_low"], line["threshold_high"] = stats.percentiles(_threshold_and_gap(resampled, snrs)[0])
    if threshold < np.inf:
        line["gap_low"], line["gap_high"] = stats.percentiles(resampled[:, snrs >= threshold].mean(axis=1))
    return line


def _threshold_and_gap(gaps: np.ndarray, snrs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of `gaps` (curves, SNRs), with the SNRs ascending."""
    near_from_here = np.logical_and.accumulate(gaps[:, ::-1] <= NEAR_DB, axis=1)[:, ::-1]
    threshold = np.where(near_from_here, snrs, np.inf).min(axis=1)
    return threshold, np.ma.masked_array(gaps, ~near_from_here).mean(axis=1).filled(np.nan)
