"""Tables of a sweep, as people read them: a line for each method, and a column for each point."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from linespec.bench.report import contents
from linespec.bench.report.tables import points
from linespec.bench.study.study import Experiment, Study

MOST_POINTS = 24  # a longer sweep is left to its figure
GROWTH = {  # column of the summary: the title of its table, and the format of its numbers
    "seconds_median": ("Median CPU seconds by length", "{:.3g}"),
    "peak_mb_median": ("Median peak megabytes by length", "{:.0f}"),
    "success_rate": ("Share recovered by length", "{:.2f}"),
}


class Sweep(NamedTuple):
    title: str
    table: pd.DataFrame
    better: dict[str, str]  # of each column of numbers


def sweeps(study: Study, experiment: Experiment, summary: pd.DataFrame) -> Iterator[Sweep]:
    """One for each measure, the listed ones first, if the experiment sweeps a single keyword."""
    lines = summary[summary["experiment"] == experiment.name]
    if len(experiment.swept) != 1 or len(experiment.points) > MOST_POINTS or lines.empty:
        return
    (keyword,) = experiment.swept
    headings = [points.equation(keyword, points.word(value)) for value in lines[keyword]]

    for words, better, numbers in points.measures(study, experiment, lines).values():
        form = ".1f" if "(dB)" in words else ".3f" if re.match("share|success", words) else ".3g"
        rows: dict[str, dict[str, str]] = {}
        for name, origin, heading, cell in zip(
            lines["method"], lines["origin"], headings, _cells(numbers, form), strict=True
        ):
            rows.setdefault(name, {"method": name, "origin": origin})[heading] = cell
        table = pd.DataFrame(rows.values()).fillna("")
        table = table if any(table["origin"]) else table.drop(columns="origin")
        title = f"{words[:1].upper()}{words[1:]} in experiment {experiment.name}"
        yield Sweep(title, table, dict.fromkeys(headings, better))


def growth(study: Study, summary: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By title: what each method takes at each length, and whether that buys recovery."""
    lines = summary[summary["experiment"].isin(contents.growing(study))].drop_duplicates(["method", "N"])
    lines = lines[lines["failures"] < lines["trials"]]
    shown = {}
    for column, (title, form) in GROWTH.items():
        if column in lines and lines[column].notna().any():
            wide = lines.pivot(index="method", columns="N", values=column).loc[lines["method"].unique()]
            table = wide.map(form.format, na_action="ignore").rename(columns=lambda N: f"N = {N:,.0f}")
            if column == "seconds_median":
                table["growth in its last two steps"] = wide.apply(_last_growth, axis=1)
            table.insert(0, "origin", lines.groupby("method")["origin"].first())
            shown[title] = table.fillna("").rename_axis(columns=None).reset_index()
    return shown


def _last_growth(seconds: pd.Series) -> str:
    """Short records mostly show a method's fixed costs."""
    last = seconds.dropna().iloc[-3:]
    return f"x {last.iloc[-1] / last.iloc[0]:.1f}" if len(last) == 3 and last.iloc[0] else ""


def _cells(numbers: dict[str, np.ndarray], form: str) -> Iterator[str]:
    for place, value in enumerate(numbers["value"]):
        low, high = (numbers[end][place] if end in numbers else np.nan for end in ("low", "high"))
        interval = "" if np.isnan(low) else f" [{low:{form}}, {high:{form}}]"
        yield "" if np.isnan(value) else f"{value:{form}}{interval}"
