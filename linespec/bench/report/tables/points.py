"""What the report and the manuscript both read from the tables: methods' names, and each point's measures."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.study.study import Experiment, Study

Z = 1.959964  # the normal quantile of a 95% interval
OTHERS = {  # columns of the summary that have no interval: the words for each, and the column of its bound
    "rsnr_median": ("median RSNR (dB)", "crb_db"),
    "mse_db": ("normalised MSE (dB)", "mse_bound_db"),
    "rel_error_median": ("median relative error", ""),
    "gross_errors": ("share of gross errors", ""),
    "frequency_rmse": ("frequency RMSE over all trials (rad)", "frequency_rmse_bound"),
    "frequency_error_median": ("median of the largest frequency error (rad)", ""),
    "missed_lines": ("share of lines missed", ""),
    "false_lines": ("false lines", ""),
    "order_right": ("share with the right order", ""),
    "resolved": ("share resolved", ""),
    "converged": ("share converged", ""),
    "seconds_mean": ("CPU time (s)", ""),
}
KEYWORDS = {
    "K": "number of lines K",
    "M": "number of samples M",
    "N": "length N",
    "snr_db": "SNR (dB)",
    "separation": "separation (bins)",
    "hidden": "share hidden",
}


class Measured(NamedTuple):
    words: str
    better: str  # "higher", "lower" or nothing
    numbers: dict[str, np.ndarray]  # "value" for each line; "low", "high" and "bound" where there are any


def names(tables: Tables) -> dict[str, str]:
    """By label. Methods that share a display name are told apart by their labels."""
    table = tables["methods"]
    shared = table["display"].duplicated(keep=False) & (table["display"] != table["method"])
    words = table["display"].mask(shared, table["display"] + " (" + table["method"] + ")")
    return {label: name or label for label, name in zip(table["method"], words, strict=True)}


def named(tables: Tables) -> Tables:
    """With display names in place of labels."""
    known = names(tables)
    return {
        name: table.assign(
            **{
                c: [known.get(label, label) for label in table[c]]
                for c in ("method", "against", "subject", "best")
                if c in table
            }
        )
        if len(table)
        else table
        for name, table in tables.items()
    }


def measures(study: Study, experiment: Experiment, lines: pd.DataFrame) -> dict[str, Measured]:
    """For an experiment's lines of the summary, by column, with the most telling first.

    A method that failed on every trial has no values: it would pass for one that ran and recovered nothing.
    """
    ran = (lines["failures"] < lines["trials"]).groupby(lines["method"]).transform("any").to_numpy(bool)

    def numbers(**columns: str) -> dict[str, np.ndarray]:
        present = {part: lines[column] for part, column in columns.items() if column in lines}
        return {part: np.where(ran, values.to_numpy(float), np.nan) for part, values in present.items()}

    def mean(stem: str, bound: str = "") -> dict[str, np.ndarray]:
        return numbers(value=f"{stem}_mean", low=f"{stem}_low", high=f"{stem}_high", bound=bound)

    def share(column: str) -> dict[str, np.ndarray]:
        return wilson(numbers(value=column)["value"], lines["trials"].to_numpy(float))

    found = {
        "success": Measured("success rate", "higher", share("success_rate")),
        "rsnr_db": Measured("mean RSNR (dB)", "higher", mean("rsnr", "crb_db")),
    }
    if experiment.kind == "holdout" or (lines["snr_db"] < np.inf).any():
        found = dict(reversed(found.items()))  # in noise hardly a trial is exact
    if experiment.kind == "resolution":
        found = {"resolved": Measured("share resolved", "higher", share("resolved"))} | found
    for column in experiment.listed:
        measure = study.measures[column]
        found.setdefault(column, Measured(measure.display, measure.better, mean(column)))
    taken = {measured.words for measured in found.values()}
    for column, (words, bound) in OTHERS.items():
        if column in lines and words not in taken:
            found.setdefault(column, Measured(words, "", numbers(value=column, bound=bound)))

    return {column: found[column] for column in dict.fromkeys([*experiment.listed, *found])}


def wilson(rate: np.ndarray, trials: np.ndarray) -> dict[str, np.ndarray]:
    """Wilson's interval, as `stats.proportion` gives it, for many points at once."""
    shrink = 1 + Z**2 / trials
    centre = (rate + Z**2 / (2 * trials)) / shrink
    margin = Z * np.sqrt(rate * (1 - rate) / trials + (Z / (2 * trials)) ** 2) / shrink
    return {"value": rate, "low": abs(centre - margin).round(9), "high": (centre + margin).round(9)}


def word(value: object) -> str:
    """A keyword's value."""
    if value is None or value is pd.NA or value != value or value == "":
        return "none"
    return f"{value:.10g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def trials(experiment: Experiment) -> str:
    return f"{experiment.trials:,} trial{'s' * (experiment.trials > 1)}"


def setting(keywords: dict[str, object]) -> str:
    return ", ".join(equation(name, word(value)) for name, value in keywords.items())


def equation(name: str, values: str) -> str:
    return f"SNR = {values} dB" if name == "snr_db" else f"{name} = {values}"
