"""The measures at each point of an experiment, for the report's plots and for tables of a sweep."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from linespec.bench.report import contents
from linespec.bench.report.tables import glossary, names, table
from linespec.bench.report.tables.glossary import COLUMNS, Column
from linespec.bench.report.tables.table import Table
from linespec.bench.study.study import Experiment, Study

MAX_POINTS = 24  # a longer sweep is left to its figure

# Each measure's entry in the glossary, and the columns of the summary that hold its parts.
MEASURES = {
    "success": ("share", {"value": "success_rate", "low": "success_low", "high": "success_high"}),
    "rsnr_db": ("rsnr", {"value": "rsnr_mean", "low": "rsnr_low", "high": "rsnr_high", "bound": "crb_db"}),
    "resolved": ("resolved", {"value": "resolved", "low": "resolved_low", "high": "resolved_high"}),
    "rsnr_median": ("rsnr_median", {"value": "rsnr_median", "bound": "crb_db"}),
    "mse_db": ("mse_db", {"value": "mse_db", "bound": "mse_bound_db"}),
    "rel_error_median": ("rel_error_median", {"value": "rel_error_median"}),
    "gross_errors": ("gross_errors", {"value": "gross_errors", "trials": "bounded_trials"}),
    "frequency_rmse": ("frequency_rmse", {"value": "frequency_rmse", "bound": "frequency_rmse_bound"}),
    "frequency_error_median": ("frequency_error_median", {"value": "frequency_error_median"}),
    "missed_lines": ("missed_lines", {"value": "missed_lines"}),
    "false_lines": ("false_lines", {"value": "false_lines"}),
    "order_right": ("order_right", {"value": "order_right"}),
    "converged": ("converged", {"value": "converged", "trials": "converged_trials"}),
    "seconds": ("seconds", {"value": "seconds_mean", "trials": "timed_trials"}),
}
GROWTH = {  # by column of the summary: the table's title, and the entry in the glossary
    "seconds_median": ("Median CPU seconds by length", "seconds_median"),
    "peak_mb_median": ("Median peak megabytes by length", "peak_mb_median"),
    "success_rate": ("Success rate by length", "share"),
}


class Measured(NamedTuple):
    column: Column
    # For each line of the summary: "value"; and where they exist "low" and "high" of its interval,
    # its Cramér-Rao "bound", and the number of "trials" that have a value.
    numbers: dict[str, np.ndarray]


def measures(study: Study, experiment: Experiment, lines: pd.DataFrame) -> dict[str, Measured]:
    """The measures of an experiment's lines of the summary, with the most telling first.

    A method that failed on every trial gets no values. It would pass for one that ran and recovered nothing.
    """
    ran = (lines["failures"] < lines["trials"]).groupby(lines["method"]).transform("any").to_numpy(bool)
    sources = {key: (COLUMNS[entry], parts) for key, (entry, parts) in MEASURES.items()}
    for key in experiment.listed:
        if key not in ("success", "rsnr_db"):
            parts = {"value": f"{key}_mean"} | {part: f"{key}_{part}" for part in ("low", "high", "trials")}
            sources[key] = glossary.of_metric(study, key), parts

    first = ["rsnr_db"] if experiment.scenario == "measured" else [*experiment.listed]
    if experiment.kind == "resolution":
        first.append("resolved")
    if not (lines["snr_db"] == np.inf).all():  # in noise, and on a measured record, hardly a trial succeeds
        first.append("rsnr_db")

    found = {}
    for key in dict.fromkeys([*first, *experiment.listed, *sources]):
        column, parts = sources[key]
        present = {part: lines[name].to_numpy(float) for part, name in parts.items() if name in lines}
        if "value" in present:
            numbers = {part: np.where(ran, values, np.nan) for part, values in present.items()}
            found[key] = Measured(column, numbers)
    return found


def sweeps(study: Study, experiment: Experiment, summary: pd.DataFrame) -> Iterator[tuple[str, Table]]:
    """If the experiment sweeps one keyword: for each measure, a table of methods by points, and its name."""
    lines = summary[summary["experiment"] == experiment.name]
    if len(experiment.swept) != 1 or len(experiment.points) > MAX_POINTS or lines.empty:
        return
    headings = point_headings(experiment, lines)
    title = names.titles(study)[experiment.name]
    least, most = lines["trials"].min(), lines["trials"].max()
    trials = names.counted(most, "trial") if least == most else f"{least:,} to {most:,} trials"
    note = "; ".join(filter(None, [names.setting(experiment.fixed), f"{trials} a point."]))

    all_failed = lines["failures"] == lines["trials"]
    for column, numbers in measures(study, experiment, lines).values():
        parts = {"value" if part == "value" else f"value_{part}": values for part, values in numbers.items()}
        values = pd.DataFrame(parts, lines.index).assign(value_of=lines["trials"])
        texts = table.formatted(values, "value", column.form)
        cells = lines.assign(column=headings, cell=texts.mask((texts == "") & all_failed, "failed"))
        columns = {heading: at(column, heading) for heading in headings}
        made = table.by_method(f"{title}: {column.heading}", "summary", cells, columns, note)
        yield f"{column.heading} in experiment {experiment.name}", made


def growth(study: Study, summary: pd.DataFrame) -> dict[str, Table]:
    """By title: the time and memory of each method at each length, and whether it recovers the signal."""
    lines = summary[summary["experiment"].isin(contents.growing(study))].drop_duplicates(["method", "N"])
    lines = lines[lines["failures"] < lines["trials"]]
    shown = {}
    for key, (title, entry) in GROWTH.items():
        if key not in lines or lines[key].isna().all():
            continue
        column = COLUMNS[entry]
        headings = {N: f"N = {N:,.0f}" for N in sorted(lines["N"].unique())}
        cells = lines.assign(column=lines["N"].map(headings), cell=table.plain(lines[key], column.form))
        columns = {heading: at(column, heading) for heading in headings.values()}
        if key == "seconds_median":
            factors = lines.sort_values("N").groupby("method")[key].agg(_last_growth)
            last = lines.drop_duplicates("method")
            factors = table.plain(last["method"].map(factors), COLUMNS["growth"].form)
            cells = pd.concat([cells, last.assign(column="growth", cell=factors)])
            columns["growth"] = COLUMNS["growth"]
        shown[title] = table.by_method(title, "summary", cells.drop(columns="told"), columns)
    return shown


def point_headings(experiment: Experiment, lines: pd.DataFrame) -> list[str]:
    """For each line of the summary, the values of all the keywords that its experiment sweeps."""
    points = lines[list(experiment.swept)].to_dict("records")
    return [names.setting(point) for point in points] if experiment.swept else [""] * len(lines)


def at(column: Column, heading: str) -> Column:
    """The entry of a column that holds this measure at one point, or in one experiment."""
    return column._replace(name=heading, unit="", definition=f"{column.heading}. {column.definition}")


def _last_growth(seconds: pd.Series) -> float:
    """Only the last two steps count, since short records mostly show a method's fixed costs."""
    last = seconds.dropna().iloc[-3:]
    return last.iloc[-1] / last.iloc[0] if len(last) == 3 and last.iloc[0] else np.nan
