"""Estimates with 95% confidence intervals.

The points of a grid are fixed and only the trials are random, so an interval adds up the variance within each
point (`cell`). The points of an SNR sweep share their signals, so a sweep is first averaged by trial number.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

Z = 1.959964  # the normal quantile of a 95% interval
RESAMPLES = 2000
MIN_BOOTSTRAP_TRIALS = 10  # with fewer, a bootstrap interval is far too narrow


class Interval(NamedTuple):
    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan

    def columns(self, name: str, stem: str = "") -> dict[str, float]:
        """As the columns `name`, `stem_low` and `stem_high` of a table. The stem defaults to the name."""
        return {name: self.estimate, f"{stem or name}_low": self.low, f"{stem or name}_high": self.high}


def paired(rows: pd.DataFrame, column: str, labels: list[str]) -> pd.DataFrame:
    """One column for each method, on the trials that all of them ran, indexed by cell and trial."""
    rows = rows[["cell", "trial", "method", column]][rows["method"].isin(labels)]
    wide = rows.pivot(index=["cell", "trial"], columns="method", values=column)
    return wide.reindex(columns=list(dict.fromkeys(labels))).dropna().astype(float)


def t_quantile(freedom: Any) -> Any:
    """Student's quantile for a 95% interval; NaN without a degree of freedom."""
    return scipy.special.stdtrit(freedom, 0.975)


def mean(values: pd.Series) -> Interval:
    """The mean of independent values, with Student's interval."""
    if len(values) < 2:
        return Interval(values.mean())
    margin = t_quantile(len(values) - 1) * values.sem()
    return Interval(values.mean(), values.mean() - margin, values.mean() + margin)


def sweep_mean(values: pd.Series) -> Interval:
    """The mean over cells that may share their random numbers: each trial number is one outcome."""
    return mean(values.groupby(level="trial").mean())


def clustered_mean(values: pd.Series) -> Interval:
    """As `sweep_mean`, where trial numbers have unequal numbers of values, and each value weighs the same."""
    residuals = (values - values.mean()).groupby(level="trial").sum()
    _, low, high = mean(residuals * len(residuals) / len(values))
    return Interval(values.mean(), values.mean() + low, values.mean() + high)


def wilson(rate: Any, trials: Any) -> tuple[Any, Any]:
    """The ends of Wilson's interval for a rate that was seen in so many trials. It takes arrays too."""
    shrink = 1 + Z**2 / trials
    centre = (rate + Z**2 / (2 * trials)) / shrink
    margin = Z * np.sqrt(rate * (1 - rate) / trials + (Z / (2 * trials)) ** 2) / shrink
    return np.clip(np.round(centre - margin, 12), 0, 1), np.clip(np.round(centre + margin, 12), 0, 1)


def share_ends(rate: Any, variance: Any, trials: Any, freedom: Any) -> tuple[Any, Any]:
    """Wilson's interval for the mean of outcomes between 0 and 1, at their effective sample size.

    That is the number of yes-or-no trials whose mean would have this `variance`, less an allowance for its
    degrees of `freedom`. No such outcome varies more than a yes or a no, so it is at least `trials`.
    """
    effective = rate * (1 - rate) / variance * (Z / t_quantile(freedom)) ** 2
    return wilson(rate, np.fmax(effective, trials))


def proportion(outcomes: pd.Series) -> Interval:
    """The share of independent yes-or-no outcomes that are yes, with Wilson's interval."""
    if outcomes.empty:
        return Interval()
    return Interval(outcomes.mean(), *wilson(outcomes.mean(), len(outcomes)))


def grid_share(values: pd.Series, least: float = 0) -> Interval:
    """The mean over cells of each cell's mean, for outcomes between `least` and 1.

    A success rate has `least` 0, and a difference of two has -1. The interval stays within that range.
    """
    if values.empty:
        return Interval()
    cells = values.groupby(level="cell").agg(["mean", "var", "size"])
    count = len(cells)
    if cells["size"].min() > 1:
        variance, freedom = (cells["var"] / cells["size"]).sum() / count**2, len(values) - count
    else:  # the spread over the whole grid stands in for that within a cell, which errs on the wide side
        variance, freedom = cells["mean"].var() / count, count - 1

    # Trials that happen to agree must not give an interval of no width: allow for one that differs.
    one_trial = (count * cells["size"].min()) ** -2.0
    yes_or_no = (values % 1 == 0).all()
    variance = variance + one_trial if yes_or_no else max(variance, one_trial)

    estimate, span = cells["mean"].mean(), 1 - least
    trials = count**2 / (1 / cells["size"]).sum()
    low, high = share_ends((estimate - least) / span, variance / span**2, trials, freedom)
    return Interval(estimate, least + span * low, least + span * high)


def grid_difference(wide: pd.DataFrame, statistic: Callable[[np.ndarray, int], np.ndarray]) -> Interval:
    """The mean over cells of `statistic(success rate, trials)`, for the first method minus the second.

    The interval is a paired bootstrap within each cell, centred on the estimate.
    """
    if wide.empty:
        return Interval()
    rng = np.random.default_rng(0)
    cells = [cell.to_numpy() for _, cell in wide.groupby(level="cell")]
    estimate = np.mean([statistic(cell.mean(axis=0), len(cell)) @ [1, -1] for cell in cells])
    if min(map(len, cells)) < MIN_BOOTSTRAP_TRIALS:
        return Interval(estimate)

    resampled = np.zeros(RESAMPLES)
    for cell in cells:
        size = len(cell)
        outcomes, counts = np.unique(cell, axis=0, return_counts=True)
        rates = rng.multinomial(size, counts / size, RESAMPLES) @ outcomes / size
        resampled += statistic(rates, size) @ [1, -1] / len(cells)
    low, high = estimate + np.quantile(resampled - resampled.mean(), [0.025, 0.975])
    return Interval(estimate, low, high)


def bootstrap_weights(count: int) -> np.ndarray:
    """Weights (RESAMPLES, count): a row times `count` values is the mean of one bootstrap resample."""
    return np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES) / count


def percentiles(resampled: np.ndarray) -> np.ndarray:
    """The ends (2, ...) of a percentile interval along the first axis. Each is a value that occurred."""
    return np.quantile(resampled, [0.025, 0.975], axis=0, method="inverted_cdf")
