"""Panels with a curve for each method."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.layout import Layout
from linespec.bench.report.figures.selection import Selection, working

SHARES = ("success_rate", "resolved")  # columns that are shown from 0 to 1
MAX_PANELS = 24
MAX_MARKERS = 12  # on one curve


class Sweep(NamedTuple):
    """The summary's lines along one keyword, with all other keywords fixed."""

    keyword: str
    setting: dict[str, Any]
    rows: pd.DataFrame


class Panel(NamedTuple):
    axis: Axes
    rows: pd.DataFrame  # with the column "place", which is the horizontal coordinate


class Curves:
    """A panel for each experiment and setting, along the first keyword of `along` that the experiment sweeps.

    Call `plot` for a column of the summary, then `intervals` or `reference` if wanted, and last `finish`.
    """

    def __init__(
        self, selection: Selection, table: pd.DataFrame, setups: list[Setup], along: list[str]
    ) -> None:
        every = [sweep for setup in setups for sweep in _sweeps(table, setup, along)]
        sweeps = every[:MAX_PANELS]
        self.selection, self.table = selection, table
        self.columns = ["experiment", *(name for s in sweeps for name in (*s.setting, s.keyword))]

        points = all(sweep.rows["method"].is_unique for sweep in sweeps)
        self.looks = selection.looks(table, points=points)
        self.legend = selection.legend(table, points=points)
        most = selection.style.curves
        self.layout = Layout(selection.style, len(sweeps), most, 0.8 if min(len(sweeps), most) > 2 else 0.62)

        # What all panels have in common goes into the note, and the rest into their titles.
        first = sweeps[0].setting
        common = {k: v for k, v in first.items() if all(k in s.setting and s.setting[k] == v for s in sweeps)}
        self.notes = [labels.trials(table, "a point", common)]
        if len(every) > len(sweeps):
            self.notes.append(f"{len(sweeps)} of {len(every)} panels are shown.")

        self.panels = []
        for axis, title, (keyword, _, rows) in zip(
            self.layout.axes, _titles(sweeps, common), sweeps, strict=True
        ):
            axis.set_title(title)
            axis.grid(True)
            values = rows[keyword].map(selection.names) if keyword == "method" else rows[keyword]
            places = scales.places(axis, values, log=keyword == "separation")
            self.panels.append(Panel(axis, rows.assign(place=places).sort_values("place", kind="stable")))

    def plot(self, column: str, label: str, *, log: bool = False) -> None:
        """Draw each method's curve of this column."""
        self.columns.append(column)
        for axis, rows in self.panels:
            for method, own in working(rows).groupby("method", sort=False):
                x, y = _arrays(own, ["place", column])
                line(axis, x, y, self.looks[method])
            axis.set(ylabel=label, yscale="log" if log and (rows[column] > 0).any() else "linear")
            if column in SHARES:
                axis.set_ylim(-0.04, 1.04)
            if not np.isfinite(rows[column].astype(float)).any():
                axis.text(0.5, 0.5, "not in these rows", ha="center", va="center", transform=axis.transAxes)
                axis.tick_params(left=False, labelleft=False)

    def intervals(self, low: str, high: str) -> None:
        """Bands for the named methods. A band may leave the panel, which stays scaled to the curves."""
        self.columns += [low, high]
        for axis, rows in self.panels:
            limits = axis.get_ylim()
            for method, own in working(rows).groupby("method", sort=False):
                colour = self.looks[method]["color"]
                if colour == style.GREY:
                    continue
                x, bottom, top = _arrays(own, ["place", low, high])
                if len(own) > 1:
                    axis.fill_between(x, bottom, top, color=colour, alpha=0.12, linewidth=0)
                    axis.set_ylim(limits)
                else:
                    axis.vlines(x, bottom, top, color=colour)

    def reference(self, column: str, name: str) -> None:
        """A line of no method, such as a bound. It is read from the method with the most trials."""
        self.columns.append(column)
        for axis, rows in self.panels:
            fullest = rows.sort_values("trials", kind="stable").groupby("place")[column].last()
            axis.plot(fullest, **style.REFERENCE)
        self.legend.append((Line2D([], [], **style.REFERENCE), name))

    def subset(self, counts: str, what: str) -> None:
        """Say so if a statistic covers only some of the trials. `counts` is the column that counts those."""
        self.columns.append(counts)
        self.notes.append(labels.subset(self.table, counts, what))

    def finish(self, note: str = "") -> tuple[Figure, pd.DataFrame]:
        """The figure, and the numbers that it shows."""
        for axis in self.layout.axes:
            scales.ticks(axis.yaxis, 7)
        figure = self.layout.finish(self.legend, [*self.notes, note])
        return figure, self.selection.numbers(self.table, self.columns)


def line(axis: Axes, x: np.ndarray, y: np.ndarray, look: dict[str, Any]) -> None:
    """One curve, from values that are already averaged."""
    look = {"markevery": math.ceil(len(x) / MAX_MARKERS)} | look
    if look["color"] == style.GREY:  # there may be dozens, and seaborn takes far longer for each
        axis.plot(x, y, **look)
    else:
        edge = {"markeredgecolor": look["color"], "markeredgewidth": style.MARKER_EDGE}  # not seaborn's white
        sns.lineplot(x=x, y=y, estimator=None, ax=axis, **edge | look)


def _sweeps(table: pd.DataFrame, setup: Setup, along: list[str]) -> list[Sweep]:
    keyword = next((name for name in along if name in setup["swept"]), along[0])
    others = [name for name in setup["swept"] if name != keyword]
    fixed = {name: value for name, value in setup["fixed"].items() if name != keyword}
    groups = table[table["experiment"] == setup["name"]].groupby(["experiment", *others], dropna=False)
    return [
        Sweep(keyword, fixed | dict(zip(others, values, strict=True)), own) for (_, *values), own in groups
    ]


def _titles(sweeps: list[Sweep], common: dict[str, Any]) -> list[str]:
    """Each panel's own keywords; and its experiment, if those do not tell the panels apart."""
    titles = [labels.setting({k: v for k, v in s.setting.items() if k not in common}) for s in sweeps]
    if len(set(titles)) < len(titles):
        names = (sweep.rows["experiment"].iloc[0].replace("_", " ") for sweep in sweeps)
        titles = [", ".join(filter(None, parts)) for parts in zip(names, titles, strict=True)]
    return labels.lettered(titles)


def _arrays(table: pd.DataFrame, columns: list[str]) -> list[np.ndarray]:
    return [table[column].to_numpy(float) for column in columns]
